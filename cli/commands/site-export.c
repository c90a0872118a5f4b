/* SPDX-License-Identifier: MIT */
#include "cli/command.h"
#include "cli/output/plan.h"

static const char *into, *only_switch;

static const char *format_at(size_t index)
{
	return exporter_at(index) ? exporter_at(index)->name : NULL;
}

static int export(const struct arguments *arguments)
{
	AUTO_SITE_FILE struct site_file file = { 0 };
	AUTO_BYTES struct bytes base = { 0 };
	const struct server *server;

	for (size_t i = 0; (server = exporter_at(i)) && !streq(server->name, arguments->format);)
		i++;
	if (!server)
		return fail(EXIT_USAGE, "site export needs a --format; see civicctl help site");
	if ((into && !server->merges) || (only_switch && !server->is_switch))
		return fail(EXIT_USAGE, "--format %s does not take %s", server->name,
			    into && !server->merges ? "--into" : "--switch");

	int status = site_file_load(&file, arguments);
	if (status == 0 && into)
		status = read_large_input(into, &base);
	if (status != 0)
		return status;
	if (into && (base.size == 0 || strlen((char *)base.data) != base.size))
		return fail(EXIT_FAILURE, "%s is %s", into,
			    base.size ? "not text" : "empty; the output must go to another file");

	return plan_export(&(struct plan){ .arguments = arguments,
					   .server = server,
					   .file = &file,
					   .v6 = arguments->v6,
					   .base = (char *)base.data,
					   .only_switch = only_switch });
}

static const struct command_option option_into = { "into", "FILE", .text = &into };
static const struct command_option option_switch = { "switch", "NAME", .text = &only_switch };

const struct command command_site_export = {
	.name = "site export",
	.words = SITE_FILE_WORDS,
	.max_words = INT_MAX,
	.summary = "Turn that table into a DHCP server's or a switch's configuration",
	.format_at = format_at,
	.options = OPTIONS(&option_v6, &option_into, &option_switch, &option_strict),
	.run = export,
};
