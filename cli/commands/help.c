/* SPDX-License-Identifier: MIT */
#include "cli/commands/commands.h"
#include "cli/commands/complete.h"

static bool completes;
static const struct command_option option_complete = { "complete", .flag = &completes };

int print_help(const char *name)
{
	size_t shown = 0;

	for (const struct command *const *command = commands; *command; command++) {
		if (name && !command_is_under(*command, name))
			continue;
		if (shown++ == 0)
			puts(name ? "Usage: civicctl" : "Usage: civicctl [COMMAND] [OPTION...]\n");
		command_print_help(*command);
	}
	if (shown == 0)
		return fail(EXIT_USAGE, "unknown command \"%s\"; see civicctl --help", name);
	if (!name)
		puts("\n  --help, --version\n\n"
		     "FILE may be - for standard input; decode and encode read that by default.\n"
		     "Exit status: 0 done, 1 failure, 2 usage, 3 no location, 4 not allowed.");
	return 0;
}

static int run(const struct arguments *arguments)
{
	char **words = arguments->words;
	AUTO_FREE char *both =
		arguments->word_count == 2 ? text_of("%s %s", words[0], words[1]) : NULL;

	if (completes) {
		print_completions(words, arguments->word_count);
		return 0;
	}
	if (arguments->word_count > 2)
		return fail(EXIT_USAGE, "help does not expect \"%s\"", words[2]);
	return print_help(both ? both : words[0]);
}

const struct command command_help = {
	.name = "help",
	.words = "[COMMAND]",
	.max_words = INT_MAX,
	.summary = "Show how to use every command, or one",
	.options = OPTIONS(&option_complete),
	.run = run,
};
