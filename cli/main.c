/* SPDX-License-Identifier: MIT */
/* civicctl: finds the command and checks its options. */
#include <errno.h>
#include <getopt.h>
#include <limits.h>

#include "cli/cli.h"
#include "common/files.h"

/* A command takes the options and formats that its synopsis shows. */
static const struct command {
	const char *name;
	command_fn *run;
	int max_words;
	const char *synopsis, *summary;
} commands[] = {
	{ "status", command_status, 0, "[--lang L,...] [--interface IF]",
	  "Show where this host is, or why that is not known (the default)" },
	{ "get", command_get, 0,
	  "[--format text|json|xml|pidf|sip] [--lang L,...] [--all-languages]\n"
	  "           [--entity URI] [--interface IF]",
	  "Print the location for a script or a call" },
	{ "list", command_list, 0, "[--format text|json]",
	  "List every candidate, and why it is or is not chosen" },
	{ "watch", command_watch, 0, "[--format text|json] [--lang L,...]",
	  "Print the location, and again whenever it changes" },
	{ "refresh", command_refresh, 1, "[IFACE]", "Ask the network again" },
	{ "doctor", command_doctor, 0, "", "Examine each link and say what to do next" },
	{ "decode", command_decode, 1,
	  "[FILE] [--format xml|pidf|json|text] [--lang L,...] [--all-languages]\n"
	  "              [--entity URI] [--option 99|123|144] [--keep-unknown] [--strict]",
	  "Turn an option, in hex or as bytes, into XML" },
	{ "encode", command_encode, INT_MAX,
	  "[FILE | NAME=VALUE...] [--format hex|dnsmasq|kea|dhcpd] [-6]\n"
	  "              [--what 0|1|2] [--strict]",
	  "Turn XML, or pairs such as country=US city=Reno, into an option" },
	{ "set", command_set, INT_MAX, "FILE | NAME=VALUE... [--strict]",
	  "Override the network with an address" },
	{ "clear", command_clear, 0, "", "Remove that address" },
	{ "elements", command_elements, 0, "", "List the names that an address may use" },
	{ "validate", command_validate, 1,
	  "[FILE] [--server URL] [--service URN] [--format text|json]\n"
	  "                [--lang L,...] [--ca-file FILE] [--timeout SECONDS] [--strict]",
	  "Ask a LoST server whether the address would route, and where to" },
};

static const struct option long_options[] = {
	{ "all-languages", no_argument, NULL, 'a' }, { "ca-file", required_argument, NULL, 'c' },
	{ "entity", required_argument, NULL, 'e' },  { "format", required_argument, NULL, 'f' },
	{ "help", no_argument, NULL, 'h' },          { "interface", required_argument, NULL, 'i' },
	{ "keep-unknown", no_argument, NULL, 'k' },  { "lang", required_argument, NULL, 'l' },
	{ "option", required_argument, NULL, 'o' },  { "server", required_argument, NULL, 'S' },
	{ "service", required_argument, NULL, 'v' }, { "strict", no_argument, NULL, 's' },
	{ "timeout", required_argument, NULL, 't' }, { "version", no_argument, NULL, 'V' },
	{ "what", required_argument, NULL, 'w' },    { NULL, 0, NULL, 0 },
};

static void print_help(const struct command *only)
{
	puts(only ? "Usage: civicctl" : "Usage: civicctl [COMMAND] [OPTION...]\n");
	for (const struct command *command = commands; command < commands + COUNT_OF(commands);
	     command++)
		if (!only || command == only)
			printf("  %s%s%s\n      %s\n", command->name, *command->synopsis ? " " : "",
			       command->synopsis, command->summary);
	if (!only)
		puts("\n  --help, --version\n\n"
		     "FILE may be - for standard input; decode and encode read that by default.\n"
		     "Exit status: 0 done, 1 failure, 2 usage, 3 no location, 4 not allowed.");
}

static int add_languages(struct arguments *arguments)
{
	AUTO_FREE char *copy = must(strdup(arguments->languages));

	for (char *rest = copy, *tag; (tag = strsep(&rest, ","));)
		if (civic_options_add_language(arguments->options, tag) < 0)
			return fail(EXIT_USAGE,
				    "--lang takes up to 32 tags such as en or de-CH, not \"%s\"",
				    tag);
	return 0;
}

static int read_number_option(struct arguments *arguments, int letter, const char *text)
{
	uint64_t number = UINT64_MAX;

	parse_number(text, &number);
	if (letter == 'w' && number > 2)
		return fail(EXIT_USAGE, "--what takes 0, 1 or 2");
	if (letter == 't' && (number == 0 || number > 3600))
		return fail(EXIT_USAGE, "--timeout takes 1 to 3600 seconds");
	if (letter == 'o' && !ONE_OF(text, "99", "36", "123", "144", "63"))
		return fail(EXIT_USAGE, "--option takes 99, 123 or 144 (in DHCPv6, 36 or 63)");

	if (letter == 'w')
		arguments->what = (int)number;
	else if (letter == 't')
		arguments->timeout = (unsigned)number;
	else
		arguments->option = (unsigned)number;
	return 0;
}

static int read_option(struct arguments *arguments, int letter, const char *value)
{
	switch (letter) {
	case '6':
		arguments->v6 = true;
		return 0;
	case 'a':
		arguments->all_languages = true;
		civic_options_set_all_languages(arguments->options, true);
		return 0;
	case 'c':
		arguments->ca_file = value;
		return 0;
	case 'e':
		arguments->entity = value;
		if (civic_options_set_entity(arguments->options, value) < 0)
			return fail(EXIT_USAGE,
				    "--entity takes a URI such as pres:alice@example.com");
		return 0;
	case 'f':
		arguments->format = value;
		return 0;
	case 'i':
		arguments->interface = value;
		return is_interface_name(value)
			       ? 0
			       : fail(EXIT_USAGE, "\"%s\" is not an interface name", value);
	case 'k':
		arguments->keep_unknown = true;
		return 0;
	case 'l':
		if (arguments->languages)
			return fail(EXIT_USAGE,
				    "give --lang once, with commas between the languages");
		arguments->languages = value;
		return add_languages(arguments);
	case 's':
		arguments->strict = true;
		return 0;
	case 'S':
		arguments->server = value;
		return 0;
	case 'v':
		arguments->service = value;
		return 0;
	default:
		return read_number_option(arguments, letter, value);
	}
}

static int check_format(const struct command *command, const char *format)
{
	const char *formats = strstr(command->synopsis, "--format ") + strlen("--format ");
	int length = (int)strcspn(formats, "]");
	AUTO_FREE char *copy = text_of("%.*s", length, formats);

	for (char *rest = copy, *listed; (listed = strsep(&rest, "|"));)
		if (streq(listed, format))
			return 0;
	return fail(EXIT_USAGE, "%s has no format \"%s\"; it has %.*s", command->name, format,
		    length, formats);
}

static int check_usage(const struct command *command, const struct arguments *arguments,
		       const bool given[UCHAR_MAX])
{
	if (given['6'] && !strstr(command->synopsis, "[-6]"))
		return fail(EXIT_USAGE, "%s does not take -6", command->name);
	for (const struct option *option = long_options; option->name; option++) {
		AUTO_FREE char *shown = text_of("[--%s", option->name);

		if (given[option->val] && !strstr(command->synopsis, shown))
			return fail(EXIT_USAGE, "%s does not take --%s", command->name,
				    option->name);
	}
	if (arguments->format && check_format(command, arguments->format) != 0)
		return EXIT_USAGE;
	if (arguments->word_count > command->max_words)
		return fail(EXIT_USAGE, "%s does not expect \"%s\"", command->name,
			    arguments->words[command->max_words]);
	return 0;
}

static int run(struct arguments *arguments, int argc, char **argv)
{
	const struct command *command = commands;
	bool given[UCHAR_MAX] = { false };

	for (int letter; (letter = getopt_long(argc, argv, ":6h", long_options, NULL)) >= 0;) {
		if (letter == '?' || letter == ':')
			return fail(EXIT_USAGE, "%s %s; see civicctl --help",
				    letter == '?' ? "unknown option" : "no value for",
				    argv[optind - 1]);
		given[letter] = true;
		if (letter != 'h' && letter != 'V' && read_option(arguments, letter, optarg) != 0)
			return EXIT_USAGE;
	}

	const char *name = optind < argc ? argv[optind++] : NULL;
	while (name && !streq(command->name, name))
		if (++command == commands + COUNT_OF(commands))
			return fail(EXIT_USAGE, "unknown command \"%s\"; see civicctl --help",
				    name);

	if (given['V'])
		puts("civicctl " PACKAGE_VERSION);
	else if (given['h'])
		print_help(name ? command : NULL);
	if (given['V'] || given['h'])
		return 0;

	arguments->words = argv + optind;
	arguments->word_count = argc - optind;
	return check_usage(command, arguments, given) == 0 ? command->run(arguments) : EXIT_USAGE;
}

int main(int argc, char **argv)
{
	AUTO(civic_options_free) civic_options *options = must(civic_options_new());
	struct arguments arguments = { .what = -1, .timeout = 10, .options = options };

	int status = run(&arguments, argc, argv);
	if (fflush(stdout) != 0 || ferror(stdout))
		return fail(EXIT_FAILURE, "cannot write the result: %s", strerror(errno));
	return status;
}
