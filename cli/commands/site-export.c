/* SPDX-License-Identifier: MIT */
#include "cli/command.h"
#include "cli/output/plan.h"
#include "cli/output/replace.h"

static const char *into, *output, *only_switch;

static const char *format_at(size_t index)
{
	return exporter_at(index) ? exporter_at(index)->name : NULL;
}

static int export(const struct arguments *arguments)
{
	AUTO_SITE_FILE struct site_file file = { 0 };
	AUTO_BASE struct base base = { .output = output };
	AUTO_FREE char *text = NULL;
	const struct server *server;

	for (size_t i = 0; (server = exporter_at(i)) && !streq(server->name, arguments->format);)
		i++;
	if (!server)
		return fail(EXIT_USAGE, "site export needs a --format; see civicctl help site");
	if ((into && !server->merges) || (only_switch && !server->is_switch))
		return fail(EXIT_USAGE, "--format %s does not take %s", server->name,
			    into && !server->merges ? "--into" : "--switch");
	if (is_same_file(output, into) ||
	    (arguments->word_count > 0 && is_same_file(output, arguments->words[0])))
		return fail(EXIT_USAGE, "--output would replace %s, which the next export needs",
			    output);

	int status = site_file_load(&file, arguments);
	if (status == 0 && into)
		status = base_load(&base, into);
	if (status == 0)
		status = plan_export(&(struct plan){ .arguments = arguments,
						     .server = server,
						     .file = &file,
						     .v6 = arguments->v6,
						     .base = into ? &base : NULL,
						     .only_switch = only_switch },
				     &text);
	if (status != 0)
		return status;
	if (input_name(output))
		return replace_output(output, text, base.is_private);
	fputs(text, stdout);
	return 0;
}

static const struct command_option option_into = { "into", "FILE", .text = &into };
static const struct command_option option_output = { "output", "FILE", .text = &output };
static const struct command_option option_switch = { "switch", "NAME", .text = &only_switch };

const struct command command_site_export = {
	.name = "site export",
	.words = SITE_FILE_WORDS,
	.max_words = INT_MAX,
	.summary = "Turn that table into a DHCP server's or a switch's configuration",
	.format_at = format_at,
	.options = OPTIONS(&option_v6, &option_into, &option_switch, &option_output, &option_column,
			   &option_strict),
	.run = export,
};
