/* SPDX-License-Identifier: MIT */
#include "cli/input/site-file.h"

#include <errno.h>
#include <fcntl.h>

#include "cli/json.h"
#include "common/escape.h"
#include "common/files.h"
#include "site/reader.h"
#include "site/utf16.h"

#define SHOWN_SIZE 84 /* of a cell in a message */

struct loading {
	struct site_file *file;
	const struct arguments *arguments;
};

int read_large_input(const char *path, struct bytes *content)
{
	const char *name = input_name(path) ?: "standard input";
	AUTO_CLOSE int fd = input_name(path) ? open(path, O_RDONLY | O_CLOEXEC) : dup(STDIN_FILENO);
	struct stat status;

	int r = fd < 0 || fstat(fd, &status) < 0 ? -errno
		: status.st_size > SITE_MAX_SIZE ? -EFBIG
						 : read_all(fd, SITE_MAX_SIZE, content);
	if (r == -EFBIG)
		return fail(EXIT_FAILURE, "%s is too large: the limit is %d MiB", name,
			    SITE_MAX_SIZE >> 20);
	return r < 0 ? fail(EXIT_FAILURE, "cannot read %s: %s", name, strerror(-r)) : 0;
}

/* A file that ends inside a character stays as it is, for the reader to say so. */
static void convert_from_utf16(struct bytes *text)
{
	AUTO_FREE char *converted = must(malloc(UTF16_OUTPUT_SIZE(text->size)));
	struct utf16 state = { 0 };
	size_t size = utf16_convert(&state, text->data, text->size > 2 ? 2 : 0, converted);

	if (state.order < UTF16_LITTLE)
		return;
	size += utf16_convert(&state, text->data + 2, text->size - 2, converted + size);
	if (utf16_is_whole(&state))
		need_memory(bytes_set(text, converted, size) == 0);
}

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

static void on_fault(const struct site_fault *fault, void *userdata)
{
	const struct loading *loading = userdata;
	struct site_file *file = loading->file;
	AUTO_FREE char *sentence = sentence_of(fault), *position = position_of(fault);

	++*(fault->is_error ? &file->error_count : &file->warning_count);
	if (file->errors) {
		json_object *entry = must(json_object_new_object());

		view_add(entry, "row", json_object_new_int64(fault->row));
		view_add_string(entry, "column", fault->column);
		view_add_string(entry, "heading", fault->heading);
		view_add_string(entry, "message", sentence);
		view_append(fault->is_error ? file->errors : file->warnings, entry);
	} else if (fault->is_error) {
		note("%s: %s%s", file->name, position, sentence);
	} else {
		warn(loading->arguments, "%s: %s%s", file->name, position, sentence);
	}
}

int site_file_load(struct site_file *file, const struct arguments *arguments)
{
	AUTO(site_reader_free) struct site_reader *reader = NULL;
	struct loading loading = { file, arguments };

	if (arguments->word_count == 0)
		return fail(EXIT_USAGE, "name the table's FILE, or - for standard input");
	file->name = input_name(arguments->words[0]) ?: "standard input";
	if (read_large_input(arguments->words[0], &file->text) != 0)
		return EXIT_FAILURE;
	convert_from_utf16(&file->text);

	int r = site_reader_new(&reader, file->text.size, on_fault, &loading);
	for (int i = 1; r == 0 && i < arguments->word_count; i++)
		r = site_reader_add_default(reader, arguments->words[i]);
	if (r == 0)
		r = site_reader_feed(reader, file->text.data, file->text.size);
	if (r == 0)
		r = site_reader_finish(reader, &file->table);
	if (r < 0 && r != -EBADMSG)
		note("cannot read %s: %s", file->name, strerror(-r));
	return r < 0 || (arguments->strict && file->warning_count > 0) ? EXIT_FAILURE : 0;
}

void site_file_clear(struct site_file *file)
{
	bytes_clear(&file->text);
	site_table_free(file->table);
}
