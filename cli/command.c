/* SPDX-License-Identifier: MIT */
#include "cli/command.h"

#define HELP_WIDTH 80

static int read_format(struct arguments *arguments, const char *value)
{
	arguments->format = value;
	return 0;
}

static const struct command_option option_format = { "format", "FORMAT", .read = read_format };

static const char *format_at(const struct command *command, size_t index)
{
	if (command->format_at)
		return command->format_at(index);
	return command->formats ? command->formats[index] : NULL;
}

const struct command_option *command_option_at(const struct command *command, size_t index)
{
	if (format_at(command, 0) && index-- == 0)
		return &option_format;
	return command->options ? command->options[index] : NULL;
}

bool command_has_format(const struct command *command, const char *format)
{
	for (size_t i = 0; format_at(command, i); i++)
		if (streq(format_at(command, i), format))
			return true;
	return false;
}

char *command_formats(const struct command *command)
{
	char *list = text_of("%s", or_empty(format_at(command, 0)));

	for (size_t i = 1; *list && format_at(command, i); i++) {
		AUTO_FREE char *so_far = list;

		list = text_of("%s|%s", so_far, format_at(command, i));
	}
	return list;
}

bool command_is_under(const struct command *command, const char *name)
{
	const char *rest = after_prefix(command->name, name);

	return rest && (!*rest || *rest == ' ');
}

void command_print_help(const struct command *command)
{
	AUTO_FREE char *formats = command_formats(command);
	const struct command_option *option;
	int indent = printf("  %s", command->name);
	int column = indent + (command->words ? printf(" %s", command->words) : 0);

	for (size_t i = 0; (option = command_option_at(command, i)); i++) {
		const char *value = option == &option_format ? formats : option->value;
		AUTO_FREE char *shown = text_of(" [%s%s%s%s]", option->name[1] ? "--" : "-",
						option->name, value ? " " : "", or_empty(value));

		if (column + (int)strlen(shown) > HELP_WIDTH)
			column = printf("\n%*s", indent, "") - 1;
		column += printf("%s", shown);
	}
	printf("\n      %s\n", command->summary);
}
