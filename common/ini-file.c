/* SPDX-License-Identifier: MIT */
#include "common/ini-file.h"

#include <errno.h>
#include <ini.h>

#include "common/files.h"

#define MAX_FILE_SIZE 1048576

struct reading {
	char *rest;
	struct ini_entry entry;
	ini_visitor visit;
	void *userdata;
};

size_t quote_length(const char *text)
{
	if (*text == '"' || *text == '\'')
		return 1;

	const char *last = after_prefix(text, "\xe2\x80"); /* U+2018 to U+201F */
	return last && ((uint8_t)*last & 0xf8) == 0x98 ? 3 : 0;
}

static void report_fault(struct reading *reading, unsigned line, const char *fault)
{
	reading->visit(
		&(struct ini_entry){ .path = reading->entry.path, .line = line, .fault = fault },
		reading->userdata);
}

/* Or the words of a comment would join the list in front of it. */
static void cut_comment(char *line)
{
	for (char *at = line; *at; at++) {
		if ((*at == '#' || *at == ';') && (at == line || at[-1] == ' ' || at[-1] == '\t')) {
			*at = '\0';
			return;
		}
	}
}

/* Old Macs, and text that has been through a terminal, end a line with CR alone. */
static char *take_line(char **rest)
{
	char *end = *rest ? *rest + strcspn(*rest, "\r\n") : NULL;

	if (!end || !*end)
		return TAKE(*rest);

	char *line = *rest;
	*rest = end + (after_prefix(end, "\r\n") ? 2 : 1);
	*end = '\0';
	return line;
}

static char *next_line(char *buffer, int capacity, void *stream)
{
	struct reading *reading = stream;
	char *line = take_line(&reading->rest);

	if (!line)
		return NULL;
	reading->entry.line++;
	line += strspn(line, " \t");
	cut_comment(line);
	if (strlen(line) + 3 > (size_t)capacity) {
		report_fault(reading, reading->entry.line, "the line is too long");
		*line = '\0';
	}
	stpcpy(stpcpy(buffer, line), "\n");
	return buffer;
}

/* Shell scripts and units quote their values, so people do here. Quotes inside a value stay. */
static const char *unquote(const char *value, char unquoted[INI_MAX_LINE])
{
	size_t opening = quote_length(value), length = 0;
	const char *start = value + opening;

	while (opening && start[length] && !quote_length(start + length))
		length++;
	if (!opening || !start[length] || start[length + quote_length(start + length)] ||
	    length >= INI_MAX_LINE)
		return value;
	*(char *)mempcpy(unquoted, start, length) = '\0';
	return unquoted;
}

static int on_entry(void *userdata, const char *section, const char *key, const char *value)
{
	struct reading *reading = userdata;
	char unquoted[INI_MAX_LINE];

	reading->entry.section = section;
	reading->entry.key = key;
	reading->entry.value = unquote(or_empty(value), unquoted);
	reading->visit(&reading->entry, reading->userdata);
	return 1;
}

int ini_file_read(const char *path, ini_visitor visit, void *userdata)
{
	AUTO_BYTES struct bytes text = { 0 };

	int r = read_file(path, MAX_FILE_SIZE, &text, NULL);
	if (r < 0)
		return r;

	struct reading reading = { (char *)text.data, { .path = path }, visit, userdata };
	if (strlen(reading.rest) != text.size) {
		report_fault(&reading, 1, "the file is not UTF-8 text; is it UTF-16?");
		return 0;
	}
	if (after_prefix(reading.rest, "\xef\xbb\xbf"))
		reading.rest += 3;

	r = ini_parse_stream(next_line, &reading, on_entry, &reading);
	if (r > 0)
		report_fault(&reading, (unsigned)r, "expected [Section] or Key=value");
	return r < 0 ? -ENOMEM : 0;
}

bool is_key(const struct ini_entry *entry, const char *section, const char *key)
{
	return strcasecmp(entry->section, section) == 0 && strcasecmp(entry->key, key) == 0;
}
