/* SPDX-License-Identifier: MIT */
#include <errno.h>

#include "cli/client.h"
#include "cli/command.h"
#include "common/bus-names.h"
#include "common/clock.h"

enum news {
	NO_NEWS,
	CHANGED,
	STARTED,
	STOPPED
};

static int on_change(UNUSED sd_bus_message *signal, void *userdata, UNUSED sd_bus_error *error)
{
	*(enum news *)userdata = CHANGED;
	return 0;
}

static int on_owner(sd_bus_message *signal, void *userdata, UNUSED sd_bus_error *error)
{
	const char *name, *old_owner, *new_owner;

	if (sd_bus_message_read(signal, "sss", &name, &old_owner, &new_owner) > 0)
		*(enum news *)userdata = *new_owner ? STARTED : STOPPED;
	return 0;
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

static int show(struct client *client, const struct arguments *arguments, enum news news)
{
	AUTO(json_object_put) json_object *location = NULL;

	/* Asking a daemon that was just stopped would start it again. */
	if (news == STOPPED)
		print_state(arguments, NULL, "civicd has stopped");
	else if (client_call(client, "GetLocation", arguments, &location) == EXIT_NOT_ALLOWED)
		return fail(EXIT_NOT_ALLOWED, "%s", client->why);
	else if (news == CHANGED || !location) /* a new daemon announces a location itself */
		print_state(arguments, location, client->why);
	return fflush(stdout) == 0 ? 0 : EXIT_FAILURE;
}

static int run(const struct arguments *arguments)
{
	AUTO_CLIENT struct client client = { .quiet = true };
	enum news news = CHANGED;

	if (client_connect(&client) != 0)
		return fail(EXIT_FAILURE, "%s", client.why);

	int r = sd_bus_match_signal(client.bus, NULL, CIVICD_NAME, CIVICD_PATH,
				    "org.freedesktop.DBus.Properties", "PropertiesChanged",
				    on_change, &news);
	if (r >= 0)
		r = sd_bus_add_match(client.bus, NULL,
				     "type='signal',sender='" DBUS_NAME
				     "',member='NameOwnerChanged',"
				     "arg0='" CIVICD_NAME "'",
				     on_owner, &news);
	while (r >= 0) {
		int status = news == NO_NEWS ? 0 : show(&client, arguments, news);

		if (status != 0)
			return status;
		news = NO_NEWS;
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
