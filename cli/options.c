/* SPDX-License-Identifier: MIT */
/* The options that several commands take. */
#include "cli/command.h"
#include "common/files.h"

static int read_all_languages(struct arguments *arguments, UNUSED const char *value)
{
	arguments->all_languages = true;
	civic_options_set_all_languages(arguments->options, true);
	return 0;
}

static int read_column(struct arguments *arguments, const char *value)
{
	if (arguments->column_count == COUNT_OF(arguments->columns))
		return fail(EXIT_USAGE, "--column is given more often than a table has columns");
	arguments->columns[arguments->column_count++] = value;
	return 0;
}

static int read_entity(struct arguments *arguments, const char *value)
{
	arguments->entity = value;
	if (civic_options_set_entity(arguments->options, value) < 0)
		return fail(EXIT_USAGE, "--entity takes a URI such as pres:alice@example.com");
	return 0;
}

static int read_interface(struct arguments *arguments, const char *value)
{
	arguments->interface = value;
	if (!is_interface_name(value))
		return fail(EXIT_USAGE, "\"%s\" is not an interface name", value);
	return 0;
}

static int read_lang(struct arguments *arguments, const char *value)
{
	AUTO_FREE char *copy = must(strdup(value));

	if (arguments->languages)
		return fail(EXIT_USAGE, "give --lang once, with commas between the languages");
	arguments->languages = value;
	for (char *rest = copy, *tag; (tag = strsep(&rest, ","));)
		if (civic_options_add_language(arguments->options, tag) < 0)
			return fail(EXIT_USAGE,
				    "--lang takes up to 32 tags such as en or de-CH, not \"%s\"",
				    tag);
	return 0;
}

static int read_strict(struct arguments *arguments, UNUSED const char *value)
{
	arguments->strict = true;
	return 0;
}

static int read_v6(struct arguments *arguments, UNUSED const char *value)
{
	arguments->v6 = true;
	return 0;
}

const struct command_option option_all_languages = { "all-languages", .read = read_all_languages };
const struct command_option option_column = { "column", "HEADING=NAME", .read = read_column };
const struct command_option option_entity = { "entity", "URI", .read = read_entity };
const struct command_option option_interface = { "interface", "IF", .read = read_interface };
const struct command_option option_lang = { "lang", "L,...", .read = read_lang };
const struct command_option option_strict = { "strict", .read = read_strict };
const struct command_option option_v6 = { "6", .read = read_v6 };
