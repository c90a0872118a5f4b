/* SPDX-License-Identifier: MIT */
#include "cli/output/base.h"

#include "cli/input/site-file.h"
#include "common/files.h"

static bool is_text(const struct bytes *text)
{
	return strlen(or_empty((char *)text->data)) == text->size;
}

int base_load(struct base *base, const char *path)
{
	struct stat status;

	base->name = input_name(path) ?: "standard input";
	base->is_private = input_name(path) && stat(path, &status) == 0 &&
			   S_ISREG(status.st_mode) && !(status.st_mode & S_IROTH);
	if (read_large_input(path, &base->text) != 0)
		return EXIT_FAILURE;
	if (base->text.size == 0)
		return fail(EXIT_FAILURE, "%s is empty; the output must go to another file",
			    base->name);
	return is_text(&base->text) ? 0 : fail(EXIT_FAILURE, "%s is not text", base->name);
}

void base_clear(struct base *base)
{
	bytes_clear(&base->text);
}

char *base_find(const struct base *base, const char *path)
{
	const char *slash = strrchr(base->name, '/');

	if (*path == '/' || !slash || access(path, F_OK) == 0)
		return text_of("%s", path);
	return text_of("%.*s/%s", (int)(slash - base->name), base->name, path);
}

const char *base_include(struct base *base, const char *path, unsigned depth, struct bytes *text)
{
	struct stat status;

	if (depth >= MAX_INCLUDE_DEPTH)
		return "The files include each other too deeply";

	int r = read_file(path, SITE_MAX_SIZE, text, &status);
	if (r < 0)
		return file_error(r);
	base->is_private |= !(status.st_mode & S_IROTH);
	return is_text(text) ? NULL : "Not text";
}

bool is_same_file(const char *a, const char *b)
{
	struct stat first, second;

	return a && b && stat(a, &first) == 0 && stat(b, &second) == 0 &&
	       first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}
