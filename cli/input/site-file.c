/* SPDX-License-Identifier: MIT */
#include "cli/input/site-file.h"

#include <errno.h>
#include <fcntl.h>

#include "cli/input/site-review.h"
#include "common/files.h"
#include "site/reader.h"
#include "site/utf16.h"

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

int site_file_load(struct site_file *file, const struct arguments *arguments)
{
	AUTO(site_reader_free) struct site_reader *reader = NULL;

	if (arguments->word_count == 0)
		return fail(EXIT_USAGE, "name the table's FILE, or - for standard input");
	file->name = input_name(arguments->words[0]) ?: "standard input";
	file->faults.file_name = file->name;
	file->faults.arguments = arguments;
	if (read_large_input(arguments->words[0], &file->text) != 0)
		return EXIT_FAILURE;
	convert_from_utf16(&file->text);

	int r = site_reader_new(&reader, file->text.size, site_faults_add, &file->faults);
	for (size_t i = 0; r == 0 && i < arguments->column_count; i++)
		r = site_reader_add_column(reader, arguments->columns[i]);
	for (int i = 1; r == 0 && i < arguments->word_count; i++)
		r = site_reader_add_default(reader, arguments->words[i]);
	if (r == 0)
		r = site_reader_feed(reader, file->text.data, file->text.size);
	if (r == 0)
		r = site_reader_finish(reader, &file->table);
	if (r < 0 && r != -EBADMSG)
		note("cannot read %s: %s", file->name, strerror(-r));
	if (file->faults.error_count > 0)
		site_table_free(TAKE(file->table));
	if (file->table)
		site_review(file->table, &file->faults);
	return site_faults_finish(&file->faults) != 0 || r < 0 ? EXIT_FAILURE : 0;
}

void site_file_clear(struct site_file *file)
{
	bytes_clear(&file->text);
	site_table_free(file->table);
}
