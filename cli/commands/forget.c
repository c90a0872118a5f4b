/* SPDX-License-Identifier: MIT */
#include "cli/client.h"
#include "cli/command.h"

static int run(const struct arguments *arguments)
{
	AUTO_CLIENT struct client client = { 0 };

	if (arguments->word_count == 0)
		return fail(EXIT_USAGE, "forget needs a NAME; \"civicctl places\" lists them");
	return client_send(&client, "ForgetPlace", append_string, arguments->words[0], NULL);
}

const struct command command_forget = {
	.name = "forget",
	.words = "NAME",
	.max_words = 1,
	.summary = "Remove one of your places, with all its networks",
	.run = run,
};
