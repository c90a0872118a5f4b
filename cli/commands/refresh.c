/* SPDX-License-Identifier: MIT */
#include "cli/client.h"
#include "cli/command.h"
#include "common/bus-names.h"

static bool waits;
static const struct command_option option_wait = { "wait", .flag = &waits };

/* That there is no location is an answer too. */
static int await_answers(struct client *client, const char *interface)
{
	AUTO(json_object_put) json_object *location = NULL;

	client->fresh = CIVICD_MAX_FRESH;
	client->quiet = true;
	int status = client_call(client, "GetLocation",
				 &(struct arguments){ .interface = interface }, &location);
	client->quiet = false;
	return status == 0 || status == EXIT_NO_LOCATION ? 0 : fail(status, "%s", client->why);
}

static int run(const struct arguments *arguments)
{
	AUTO_CLIENT struct client client = { 0 };
	AUTO(json_object_put) json_object *links = NULL;

	int status = client_refresh(&client, or_empty(arguments->words[0]));
	if (status == 0 && waits)
		status = await_answers(&client, arguments->words[0]);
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
	.summary = "Ask the network again; with --wait, return once it has answered or after 10 s",
	.options = OPTIONS(&option_wait),
	.run = run,
};
