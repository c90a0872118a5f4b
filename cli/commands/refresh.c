/* SPDX-License-Identifier: MIT */
#include "cli/client.h"
#include "cli/command.h"

static int run(const struct arguments *arguments)
{
	AUTO_CLIENT struct client client = { 0 };
	AUTO(json_object_put) json_object *links = NULL;

	int status = client_refresh(&client, or_empty(arguments->words[0]));
	if (status == 0)
		status = client_call(&client, "ListLinks", NULL, &links);
	if (status != 0 || view_length(links) == 0)
		return status;

	const char *mode = view_string(json_object_array_get_idx(links, 0), "mode");
	if (ONE_OF(mode, "off", "unprivileged"))
		warn(arguments, "nothing was asked: %s",
		     streq(mode, "off") ? "civicd.conf says Mode=off" : "civicd lacks CAP_NET_RAW");
	return 0;
}

const struct command command_refresh = {
	.name = "refresh",
	.words = "[IFACE]",
	.max_words = 1,
	.summary = "Ask the network again",
	.run = run,
};
