/* SPDX-License-Identifier: MIT */
/* civicctl: finds the command, and reads the options that it declares. */
#include <errno.h>
#include <getopt.h>

#include "cli/commands/commands.h"

#define MAX_OPTIONS 16
#define FIRST_LONG_OPTION 256

/* What the command line asks for, beside its arguments. */
struct request {
	const struct command *command; /* NULL if name is none's */
	char *name;                    /* NULL for the default command */
	int name_words;
	bool help, version;
	const struct command_option *foreign; /* given, but another command's */
};

/* The option of any command that word stands for: in full if possible, or else abbreviated. */
static const struct command_option *find_any_option(const char *word)
{
	const struct command_option *option, *abbreviated = NULL;
	const char *name = word + (word[1] == '-' ? 2 : 1);
	size_t length = strcspn(name, "=");

	for (const struct command *const *command = commands; *command; command++) {
		for (size_t i = 0; (option = command_option_at(*command, i)); i++) {
			if (strncmp(option->name, name, length) != 0)
				continue;
			if (!option->name[length])
				return option;
			if (word[1] == '-' && (!abbreviated || option->value))
				abbreviated = option;
		}
	}
	return abbreviated;
}

static const struct command *first_under(const char *name)
{
	const struct command *const *command = commands;

	while (*command && !command_is_under(*command, name))
		command++;
	return *command;
}

/* An abbreviation may be one command's flag and another's option with a value. */
static bool is_followed_by_value(char *const *words)
{
	const struct command_option *option = find_any_option(words[0]);

	if (!option || !option->value || strchr(words[0], '=') || !words[1])
		return false;
	return streq(words[0] + strspn(words[0], "-"), option->name) ||
	       (!after_prefix(words[1], "--") && !first_under(words[1]));
}

/* Options may stand before the name, so their values have to be stepped over. */
static void find_command(struct request *request, int argc, char **argv)
{
	bool options_ended = false;

	request->command = commands[0];
	for (int i = 1; i < argc; i++) {
		if (!options_ended && streq(argv[i], "--")) {
			options_ended = true;
		} else if (!options_ended && argv[i][0] == '-' && argv[i][1]) {
			i += is_followed_by_value(argv + i);
		} else {
			AUTO_FREE char *group = request->name;

			request->name =
				text_of("%s%s%s", or_empty(group), group ? " " : "", argv[i]);
			request->name_words++;

			const struct command *command = first_under(request->name);
			request->command =
				command && streq(command->name, request->name) ? command : NULL;
			if (request->command || !command)
				return;
		}
	}
}

static int read_option(struct arguments *arguments, const struct command_option *option)
{
	if (option->flag)
		*option->flag = true;
	if (option->text)
		*option->text = optarg;
	return option->read ? option->read(arguments, optarg) : 0;
}

static int read_options(struct request *request, struct arguments *arguments, int argc, char **argv)
{
	struct option longs[MAX_OPTIONS + 3] = { { "help", no_argument, NULL, 'h' },
						 { "version", no_argument, NULL, 'V' } };
	const struct command_option *by_code[FIRST_LONG_OPTION + MAX_OPTIONS] = { 0 }, *option;
	char shorts[MAX_OPTIONS + 3] = ":h";

	for (size_t i = 0, count = 2; request->command && i < MAX_OPTIONS &&
				      (option = command_option_at(request->command, i));
	     i++) {
		int code = option->name[1] ? FIRST_LONG_OPTION + (int)i : option->name[0];

		by_code[code] = option;
		if (option->name[1])
			longs[count++] =
				(struct option){ option->name,
						 option->value ? required_argument : no_argument,
						 NULL, code };
		else
			shorts[strlen(shorts)] = option->name[0];
	}

	for (int code; (code = getopt_long(argc, argv, shorts, longs, NULL)) >= 0;) {
		const char *word = argv[optind - 1];
		bool unknown = code == '?' && optopt < FIRST_LONG_OPTION && *word == '-';

		option = unknown ? find_any_option(word) : NULL;
		if (code == 'h')
			request->help = true;
		else if (code == 'V')
			request->version = true;
		else if (option)
			request->foreign = option;
		else if (code == '?' || code == ':')
			return fail(EXIT_USAGE, "%s %s; see civicctl --help",
				    code == '?' ? "unknown option" : "no value for", word);
		else if (read_option(arguments, by_code[code]) != 0)
			return EXIT_USAGE;
	}
	return 0;
}

static int check_usage(const struct request *request, const struct arguments *arguments)
{
	const struct command *command = request->command;
	AUTO_FREE char *formats = command_formats(command);

	if (request->foreign)
		return fail(EXIT_USAGE, "%s does not take %s%s", command->name,
			    request->foreign->name[1] ? "--" : "-", request->foreign->name);
	if (arguments->format && !command_has_format(command, arguments->format))
		return fail(EXIT_USAGE, "%s has no format \"%s\"; it has %s", command->name,
			    arguments->format, formats);
	if (arguments->word_count > command->max_words)
		return fail(EXIT_USAGE, "%s does not expect \"%s\"", command->name,
			    arguments->words[command->max_words]);
	return 0;
}

static int run(struct request *request, struct arguments *arguments, int argc, char **argv)
{
	find_command(request, argc, argv);
	if (read_options(request, arguments, argc, argv) != 0)
		return EXIT_USAGE;

	if (request->name && !first_under(request->name))
		return fail(EXIT_USAGE, "unknown command \"%s\"; see civicctl --help",
			    request->name);
	if (request->version)
		return puts("civicctl " PACKAGE_VERSION) < 0;
	if (request->help)
		return print_help(request->name);
	if (!request->command)
		return fail(EXIT_USAGE, "%s needs a sub-command; see civicctl help %s",
			    request->name, request->name);

	arguments->words = argv + optind + request->name_words;
	arguments->word_count = argc - optind - request->name_words;
	return check_usage(request, arguments) == 0 ? request->command->run(arguments) : EXIT_USAGE;
}

int main(int argc, char **argv)
{
	AUTO(civic_options_free) civic_options *options = must(civic_options_new());
	struct arguments arguments = { .what = -1, .timeout = 10, .options = options };
	struct request request = { 0 };

	int status = run(&request, &arguments, argc, argv);
	free(request.name);
	if (fflush(stdout) != 0 || ferror(stdout))
		return fail(EXIT_FAILURE, "cannot write the result: %s", strerror(errno));
	return status;
}
