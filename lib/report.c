/* SPDX-License-Identifier: MIT */
#include "lib/report.h"

#include <stdarg.h>
#include <stdio.h>

#include "common/utf8.h"

/* Bounds the memory that hostile input can claim. */
#define MAX_WARNINGS 1000
#define MAX_MESSAGE 1024

struct entry {
	bool is_error;
	civic_code code;
	size_t offset;
	char *message;
};

struct civic_report {
	struct entry *entries;
	size_t count;
};

civic_report *civic_report_new(void)
{
	return calloc(1, sizeof(civic_report));
}

void civic_report_free(civic_report *report)
{
	if (!report)
		return;
	for (size_t i = 0; i < report->count; i++)
		free(report->entries[i].message);
	free(report->entries);
	free(report);
}

/* A message quotes its input, and must itself be safe to print or to put on a bus. */
static void mask_unprintable(char *message)
{
	size_t size = strlen(message);

	for (size_t at = 0, length; at < size; at += length) {
		uint32_t c;

		length = utf8_next((const uint8_t *)message + at, size - at, &c);
		if (length == 0 || is_control(c)) {
			message[at] = '?';
			length = 1;
		}
	}
}

int report_add(const struct origin *origin, bool is_error, civic_code code, const char *format, ...)
{
	civic_report *report = origin->report;
	char message[MAX_MESSAGE];
	size_t used = 0;

	if (!report || (!is_error && report->count > MAX_WARNINGS))
		return 0;

	if (origin->unit)
		used = (size_t)snprintf(message, sizeof(message), "%s %zu: ", origin->unit,
					origin->position);
	if (!is_error && report->count == MAX_WARNINGS) {
		code = CIVIC_CODE_LIMIT;
		snprintf(message + used, sizeof(message) - used,
			 "more was repaired or left out from here on than can be listed");
	} else {
		va_list arguments;

		va_start(arguments, format);
		vsnprintf(message + used, sizeof(message) - used, format, arguments);
		va_end(arguments);
	}
	mask_unprintable(message);

	AUTO_FREE char *copy = strdup(message);
	if (!copy || !GROW(report->entries, report->count))
		return -ENOMEM;
	report->entries[report->count++] =
		(struct entry){ is_error, code, origin->position, TAKE(copy) };
	return 0;
}

static const struct entry *entry_at(const civic_report *report, size_t index)
{
	static const struct entry none;

	return index < civic_report_count(report) ? &report->entries[index] : &none;
}

size_t civic_report_count(const civic_report *report)
{
	return report ? report->count : 0;
}

bool civic_report_is_error(const civic_report *report, size_t index)
{
	return entry_at(report, index)->is_error;
}

civic_code civic_report_code(const civic_report *report, size_t index)
{
	return entry_at(report, index)->code;
}

size_t civic_report_offset(const civic_report *report, size_t index)
{
	return entry_at(report, index)->offset;
}

const char *civic_report_message(const civic_report *report, size_t index)
{
	return entry_at(report, index)->message;
}
