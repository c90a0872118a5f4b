/* SPDX-License-Identifier: MIT */
#include "cli/input/site-faults.h"

#include <inttypes.h>

#include "cli/json.h"
#include "common/escape.h"

#define SHOWN_SIZE 84 /* of a cell in a message */
#define SHOWN_RUNS 6

static char *sentence_of(const struct site_fault *fault)
{
	char shown[ESCAPED_SIZE(SHOWN_SIZE)];

	if (!*fault->value)
		return text_of("%s", fault->message);
	escape_text(shown, SHOWN_SIZE, fault->value);
	return text_of("\"%s%s\" %s", shown, strlen(fault->value) >= SHOWN_SIZE ? "..." : "",
		       fault->message);
}

static char *position_of(const struct site_fault *fault)
{
	const char *heading = fault->heading;

	if (*fault->column)
		return text_of("row %u, column %s%s%.80s%s: ", fault->row, fault->column,
			       *heading ? " (" : "", heading, *heading ? ")" : "");
	if (fault->row > 0)
		return text_of("row %u%s%s: ", fault->row, *heading ? ", " : "", heading);
	return text_of("%s%s%s", *heading ? "argument " : "", heading, *heading ? ": " : "");
}

static int64_t row_at(const json_object *rows, size_t index)
{
	return json_object_get_int64(json_object_array_get_idx(rows, index));
}

char *site_rows_text(const json_object *rows)
{
	size_t count = view_length(rows), at = 0, size;
	char *text = NULL;
	FILE *out = must(open_memstream(&text, &size));

	fputs(count == 1 ? "row" : "rows", out);
	for (size_t runs = 0; at < count && runs < SHOWN_RUNS; runs++) {
		int64_t first = row_at(rows, at++), last = first;

		for (; at < count && row_at(rows, at) == last + 1; at++)
			last++;
		fprintf(out, "%s %" PRId64, runs > 0 ? "," : "", first);
		if (last > first)
			fprintf(out, "-%" PRId64, last);
	}
	if (at < count)
		fprintf(out, " and %zu more", count - at);
	return must(fclose(out) == 0 ? text : NULL);
}

static json_object *entry_of(const struct site_fault *fault)
{
	json_object *entry = must(json_object_new_object());
	AUTO_FREE char *sentence = sentence_of(fault);

	view_add(entry, "row", json_object_new_int64(fault->row));
	view_add_string(entry, "column", fault->column);
	view_add_string(entry, "heading", fault->heading);
	view_add_string(entry, "message", sentence);
	return entry;
}

/* The heading and the message, without the numbers of other rows and of bytes. */
static char *cause_of(const struct site_fault *fault)
{
	char *cause = text_of("%s\n%s\n%s", fault->heading, fault->row ? "" : fault->value,
			      fault->message);
	char *out = strrchr(cause, '\n');

	for (const char *in = out; *in; in++)
		if (!is_digit(*in))
			*out++ = *in;
	*out = '\0';
	return cause;
}

static void add_warning(struct site_faults *faults, const struct site_fault *fault)
{
	AUTO_FREE char *cause = cause_of(fault);

	faults->causes = faults->causes ?: must(json_object_new_object());

	json_object *entry = view_get(faults->causes, cause);
	if (!entry) {
		AUTO_FREE char *position = position_of(fault);

		view_add(faults->causes, cause, entry = entry_of(fault));
		view_add(entry, "rows", json_object_new_array());
		view_add_string(entry, "position", position);
	}

	json_object *rows = view_get(entry, "rows");
	if (view_length(rows) == 0 || row_at(rows, view_length(rows) - 1) != fault->row)
		view_append(rows, json_object_new_int64(fault->row));
}

void site_faults_add(const struct site_fault *fault, void *userdata)
{
	struct site_faults *faults = userdata;

	if (!fault->is_error)
		return add_warning(faults, fault);
	faults->error_count++;
	if (faults->errors)
		return view_append(faults->errors, entry_of(fault));

	AUTO_FREE char *sentence = sentence_of(fault), *position = position_of(fault);
	note("%s: %s%s", faults->file_name, position, sentence);
}

static void give_warning(struct site_faults *faults, json_object *entry)
{
	const json_object *rows = view_get(entry, "rows");
	AUTO_FREE char *list = site_rows_text(rows), *more = text_of("; this concerns %s", list);

	faults->warning_count++;
	if (faults->warnings) {
		json_object_object_del(entry, "position");
		view_append(faults->warnings, json_object_get(entry));
	} else {
		warn(faults->arguments, "%s: %s%s%s", faults->file_name,
		     view_string(entry, "position"), view_string(entry, "message"),
		     view_length(rows) > 1 ? more : "");
	}
}

int site_faults_finish(struct site_faults *faults)
{
	AUTO(json_object_put) json_object *causes = TAKE(faults->causes);

	if (causes) {
		json_object_object_foreach (causes, cause, entry) {
			(void)cause;
			give_warning(faults, entry);
		}
	}
	return faults->error_count > 0 || (faults->arguments->strict && faults->warning_count > 0)
		       ? EXIT_FAILURE
		       : 0;
}
