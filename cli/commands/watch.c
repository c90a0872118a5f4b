/* SPDX-License-Identifier: MIT */
#include <errno.h>

#include "cli/client.h"
#include "cli/command.h"
#include "cli/subscription.h"
#include "common/clock.h"

static void on_news(enum news news, void *userdata)
{
	/* More follows in a moment. */
	if (news != NEWS_ASKING)
		*(enum news *)userdata = news;
}

static void print_state(const struct arguments *arguments, json_object *location, const char *why)
{
	time_t now = time(NULL);
	char stamp[32] = "";
	struct tm parts;

	if (localtime_r(&now, &parts))
		strftime(stamp, sizeof(stamp), "%Y-%m-%d %H:%M:%S", &parts);

	if (streq(arguments->format, "json")) {
		AUTO(json_object_put) json_object *absence = must(json_object_new_object());

		view_add_string(absence, "error", or_empty(why));
		view_print_json(location ? location : absence, true);
	} else if (location) {
		const char *interface = view_string(location, "interface");

		print_line("%s  %s (%s%s%s)", stamp, view_string(location, "formatted"), interface,
			   *interface ? ", " : "", view_string(location, "source"));
	} else {
		print_line("%s  no location: %s", stamp, why);
	}
}

/* shown is what was printed last, since several signals may lead to one answer. */
static int show(struct client *client, const struct arguments *arguments, enum news news,
		char **shown)
{
	AUTO(json_object_put) json_object *location = NULL;

	/* Asking a daemon that was just stopped would start it again. */
	if (news != NEWS_STOPPED &&
	    client_call(client, "GetLocation", arguments, &location) == EXIT_NOT_ALLOWED)
		return fail(EXIT_NOT_ALLOWED, "%s", client->why);

	const char *why = news == NEWS_STOPPED ? "civicd has stopped" : client->why;
	const char *answer = or_empty(location ? json_object_to_json_string(location) : why);
	if (streq(answer, *shown))
		return 0;
	free(*shown);
	*shown = must(strdup(answer));
	print_state(arguments, location, why);
	return fflush(stdout) == 0 ? 0 : EXIT_FAILURE;
}

static int run(const struct arguments *arguments)
{
	AUTO_CLIENT struct client client = { .quiet = true };
	AUTO_FREE char *shown = NULL;
	enum news news = NEWS_CHANGED;
	struct subscription subscription = { on_news, &news };

	if (client_connect(&client) != 0)
		return fail(EXIT_FAILURE, "%s", client.why);

	int r = subscribe(&subscription, client.bus);
	while (r >= 0) {
		int status = news == NEWS_NONE ? 0 : show(&client, arguments, news, &shown);

		if (status != 0)
			return status;
		news = NEWS_NONE;
		r = sd_bus_process(client.bus, NULL);
		if (r == 0)
			r = sd_bus_wait(client.bus, NEVER);
		if (r == -EINTR)
			r = 0;
	}
	return fail(EXIT_FAILURE, "lost the system bus: %s", strerror(-r));
}

const struct command command_watch = {
	.name = "watch",
	.summary = "Print the location, and again whenever it changes",
	.formats = FORMATS("text", "json"),
	.options = OPTIONS(&option_lang),
	.run = run,
};
