/* SPDX-License-Identifier: MIT */
/* How a command declares itself. Parsing and help come from this and nothing else. */
#pragma once

#include <limits.h>

#include "cli/cli.h"

/* Set one of read, flag and text. The last two suit an option that stays in its command's file. */
struct command_option {
	const char *name;  /* without dashes; a single character makes a short option */
	const char *value; /* what help calls the value; NULL if it takes none */
	int (*read)(struct arguments *arguments, const char *value);
	bool *flag;
	const char **text;
};

struct command {
	const char *name;  /* two words make a sub-command: "site check" */
	const char *words; /* what help shows after the name; may be NULL */
	int max_words;
	const char *summary;
	/* The values of --format: a list, or a function that gives NULL past the last. */
	const char *const *formats;
	const char *(*format_at)(size_t index);
	const struct command_option *const *options;
	int (*run)(const struct arguments *arguments);
};

#define FORMATS(...) ((const char *const[]){ __VA_ARGS__, NULL })
#define OPTIONS(...) ((const struct command_option *const[]){ __VA_ARGS__, NULL })

/* The options that several commands take. They fill in struct arguments. */
extern const struct command_option option_all_languages, option_column, option_entity,
	option_interface, option_lang, option_strict, option_v6;

/* A command's options, --format first if it has formats. NULL past the last. */
const struct command_option *command_option_at(const struct command *command, size_t index);
bool command_has_format(const struct command *command, const char *format);
/* "text|json", for free(). */
char *command_formats(const struct command *command);
/* Whether name is the command's own, or the first word of it. */
bool command_is_under(const struct command *command, const char *name);
/* Its synopsis and summary. */
void command_print_help(const struct command *command);
