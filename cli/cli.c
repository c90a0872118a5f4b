/* SPDX-License-Identifier: MIT */
#include "cli/cli.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>

#include "common/escape.h"
#include "common/files.h"

void *must(void *allocated)
{
	if (allocated)
		return allocated;
	fputs("civicctl: out of memory\n", stderr);
	exit(EXIT_FAILURE);
}

char *text_of(const char *format, ...)
{
	va_list values;
	char *text;

	va_start(values, format);
	int length = vasprintf(&text, format, values);
	va_end(values);
	return must(length < 0 ? NULL : text);
}

static void print_escaped(FILE *out, const char *prefix, const char *format, va_list values)
	PRINTF_LIKE(3, 0);
static void print_escaped(FILE *out, const char *prefix, const char *format, va_list values)
{
	char *formatted;
	AUTO_FREE char *text = must(vasprintf(&formatted, format, values) < 0 ? NULL : formatted);
	size_t capacity = ESCAPED_SIZE(strlen(text));
	AUTO_FREE char *escaped = must(malloc(capacity));

	fprintf(out, "%s%s\n", prefix, escape_text(escaped, capacity, text));
}

void print_line(const char *format, ...)
{
	va_list values;

	va_start(values, format);
	print_escaped(stdout, "", format, values);
	va_end(values);
}

void note(const char *format, ...)
{
	va_list values;

	va_start(values, format);
	print_escaped(stderr, "civicctl: ", format, values);
	va_end(values);
}

int warn(const struct arguments *arguments, const char *format, ...)
{
	va_list values;

	va_start(values, format);
	print_escaped(stderr,
		      arguments->strict ? "civicctl: error (--strict): " : "civicctl: warning: ",
		      format, values);
	va_end(values);
	return arguments->strict ? EXIT_FAILURE : 0;
}

int finish_report(const struct arguments *arguments, const civic_report *report, int result,
		  const char *source)
{
	const char *separator = source ? ": " : "";
	int status = result < 0 ? EXIT_FAILURE : 0;

	for (size_t i = 0; i < civic_report_count(report); i++) {
		const char *message = civic_report_message(report, i);

		if (civic_report_is_error(report, i))
			note("%s%s%s", or_empty(source), separator, message);
		else if (warn(arguments, "%s%s%s", or_empty(source), separator, message) != 0)
			status = EXIT_FAILURE;
	}
	if (result < 0 && result != -EBADMSG)
		note("%s", strerror(-result));
	return status;
}

int print_document(int result, char **xml)
{
	if (result == -E2BIG)
		return fail(EXIT_FAILURE, "all languages together take over 65,536 elements; "
					  "choose one with --lang");
	if (result < 0)
		return fail(EXIT_FAILURE, "cannot write the XML: %s", strerror(-result));
	fputs(*xml, stdout);
	free(TAKE(*xml));
	return 0;
}

const char *input_name(const char *path)
{
	return streq(path, "-") ? NULL : path;
}

int read_input(const char *path, struct bytes *content)
{
	const char *name = input_name(path) ? path : "standard input";
	AUTO_CLOSE int fd = input_name(path) ? open(path, O_RDONLY | O_CLOEXEC) : dup(STDIN_FILENO);

	int r = fd < 0 ? -errno : read_all(fd, CIVIC_MAX_XML, content);
	if (r == -EFBIG)
		return fail(EXIT_FAILURE,
			    "%s is too large: the limit is 1 MiB, and 65535 bytes for an "
			    "option",
			    name);
	return r < 0 ? fail(EXIT_FAILURE, "cannot read %s: %s", name, strerror(-r)) : 0;
}
