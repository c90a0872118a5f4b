/* SPDX-License-Identifier: MIT */
#include "cli/client.h"
#include "cli/command.h"
#include "cli/links.h"

static void print_candidate(const json_object *candidate)
{
	const json_object *warnings = view_get(candidate, "warnings");
	const char *interface = view_string(candidate, "interface");
	AUTO_FREE char *attachment = attachment_of(candidate);

	print_line("%c %s%s%s: %s",
		   json_object_get_boolean(view_get(candidate, "chosen")) ? '*' : ' ', interface,
		   *interface ? " " : "", view_string(candidate, "source"),
		   view_get(candidate, "formatted") ? view_string(candidate, "formatted")
						    : "not usable");
	print_line("    %s", view_string(candidate, "reason"));
	if (view_get(candidate, "site_row"))
		print_line("    from row %s", view_string(candidate, "site_row"));
	if (attachment)
		print_line("    on %s", attachment);
	for (size_t i = 0; i < view_length(warnings); i++)
		print_line("    warning: %s", view_string_at(warnings, i));
}

static int run(const struct arguments *arguments)
{
	AUTO_CLIENT struct client client = { 0 };
	AUTO(json_object_put) json_object *candidates = NULL;

	int status = client_call(&client, "ListLocations", NULL, &candidates);
	if (status != 0)
		return status;

	if (streq(arguments->format, "json"))
		view_print_json(candidates, false);
	else if (view_length(candidates) == 0)
		note("there are no candidates; \"civicctl doctor\" says why");
	else
		for (size_t i = 0; i < view_length(candidates); i++)
			print_candidate(json_object_array_get_idx(candidates, i));
	return 0;
}

const struct command command_list = {
	.name = "list",
	.summary = "List every candidate, and why it is or is not chosen",
	.formats = FORMATS("text", "json"),
	.run = run,
};
