/* SPDX-License-Identifier: MIT */
/* What every command shares. Functions here and below return an exit status, having said why. */
#pragma once

#include <json-c/json.h>

#include "common/bytes.h"
#include "lib/civic-auto.h"

enum {
	EXIT_USAGE = 2,
	EXIT_NO_LOCATION,
	EXIT_NOT_ALLOWED
};

DEFINE_AUTO(json_object *, json_object_put);

struct arguments {
	const char *format; /* NULL if not given, like the other strings */
	const char *languages, *entity, *interface;
	const char *server, *service, *ca_file;
	unsigned option, timeout;
	int what; /* -1 if not given */
	bool all_languages, keep_unknown, strict, v6;
	civic_options *options;   /* from languages, all_languages and entity */
	const char *columns[256]; /* each HEADING=NAME */
	size_t column_count;
	char **words;
	int word_count;
};

/* A command that has run out of memory has nothing better to do than stop. */
void *must(void *allocated) __attribute__((returns_nonnull));
/* A formatted string, for free(). */
char *text_of(const char *format, ...) PRINTF_LIKE(1, 2);

/* All of these escape what they print, and end the line. */
void print_line(const char *format, ...) PRINTF_LIKE(1, 2);
void note(const char *format, ...) PRINTF_LIKE(1, 2);
#define fail(status, ...) (note(__VA_ARGS__), (status))

/* With --strict a warning is a failure. */
int warn(const struct arguments *arguments, const char *format, ...) PRINTF_LIKE(2, 3);
/* Prints the report of a library call that returned result. source may be NULL. */
int finish_report(const struct arguments *arguments, const civic_report *report, int result,
		  const char *source);
/* Prints and frees the XML that a library call has written, or says why there is none. */
int print_document(int result, char **xml);

/* path is NULL or "-" for standard input. */
int read_input(const char *path, struct bytes *content);
/* What to call that input in a message, or NULL. */
const char *input_name(const char *path);
