/* SPDX-License-Identifier: MIT */
#include "cli/commands/complete.h"

#include <net/if.h>

#include "cli/commands/commands.h"

static void offer(const char *typed, const char *word, const char *suffix)
{
	if (after_prefix(word, typed))
		print_line("%s%s", word, suffix);
}

static void offer_each(const char *typed, const char *words, const char *separators,
		       const char *suffix)
{
	AUTO_FREE char *copy = must(strdup(words));

	for (char *rest = copy, *word; (word = strsep(&rest, separators));)
		if (*word)
			offer(typed, word, suffix);
}

static void offer_elements(const char *typed, const char *suffix)
{
	const civic_kind *kind;

	offer_each(typed, "country latitude longitude accuracy altitude", " ", suffix);
	for (size_t i = 0; (kind = civic_kind_at(i)); i++) {
		offer(typed, civic_kind_name(kind), suffix);
		offer_each(typed, civic_kind_aliases(kind), " ", suffix);
	}
}

/* syntax is what help shows for an option's value, or for a command's words. */
static void offer_values(const char *typed, const char *syntax)
{
	if (strstr(syntax, "IF")) {
		struct if_nameindex *links = if_nameindex();

		for (size_t i = 0; links && links[i].if_name; i++)
			offer(typed, links[i].if_name, "");
		if (links)
			if_freenameindex(links);
	}
	if (strstr(syntax, "NAME=VALUE")) {
		offer(typed, "lang", "=");
		offer_elements(typed, "=");
	}
	if (streq(syntax, "ELEMENT"))
		offer_elements(typed, "");
	if (strstr(syntax, "FILE"))
		puts(":files");
	else if (strchr(syntax, '|'))
		offer_each(typed, syntax, "|", "");
}

/* The next word of each name that starts with group, which may be "". */
static void offer_commands(const char *typed, const char *group)
{
	AUTO_FREE char *last = NULL;

	for (const struct command *const *command = commands; *command; command++) {
		const char *rest = after_prefix((*command)->name, group);
		char *word = rest ? text_of("%.*s", (int)strcspn(rest, " "), rest) : NULL;

		if (word && !streq(word, last))
			offer(typed, word, "");
		free(last);
		last = word;
	}
}

static void offer_arguments(const char *typed, const char *previous, const struct command *command)
{
	const struct command_option *option;

	for (size_t i = 0; (option = command_option_at(command, i)); i++) {
		AUTO_FREE char *spelled =
			text_of("%s%s", option->name[1] ? "--" : "-", option->name);

		if (option->value && streq(previous, spelled)) {
			AUTO_FREE char *formats = command_formats(command);

			if (streq(option->name, "format"))
				offer_each(typed, formats, "|", "");
			else
				offer_values(typed, option->value);
			return;
		}
		if (*typed == '-')
			offer(typed, spelled, "");
	}
	if (*typed == '-')
		offer(typed, "--help", "");
	else if (command == &command_help)
		offer_commands(typed, "");
	else
		offer_values(typed, or_empty(command->words));
}

void print_completions(char *const *words, int count)
{
	const char *typed = count > 0 ? words[count - 1] : "";
	AUTO_FREE char *group = text_of("%s%s", count > 1 ? words[0] : "", count > 1 ? " " : "");
	AUTO_FREE char *two_words = text_of("%s%s", group, count > 2 ? words[1] : "");

	for (const struct command *const *command = commands; count > 1 && *command; command++) {
		if (ONE_OF((*command)->name, words[0], two_words)) {
			offer_arguments(typed, words[count - 2], *command);
			return;
		}
	}
	if (count <= 2)
		offer_commands(typed, group);
	if (count <= 1 && *typed == '-')
		offer_each(typed, "--help --version", " ", "");
}
