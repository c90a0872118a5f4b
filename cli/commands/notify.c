/* SPDX-License-Identifier: MIT */
#include <errno.h>
#include <signal.h>

#include <systemd/sd-daemon.h>

#include "cli/command.h"
#include "cli/desktop/arrival.h"
#include "cli/desktop/dialog.h"
#include "cli/places.h"
#include "cli/subscription.h"
#include "common/clock.h"

/* A network takes a moment to say all that it has to say. */
#define SETTLING_TIME (2 * USEC_PER_SEC)
#define LONGEST_RETRY (300 * USEC_PER_SEC)

struct notifier {
	struct client client;
	sd_bus *session;
	sd_event_source *timer;
	uint64_t retry;
	struct arrival told; /* the last that the user has heard of */
	uint32_t notice;     /* its ID, while it is shown */
};

static void look_in(struct notifier *notifier, uint64_t delay)
{
	sd_event_source_set_time(notifier->timer, clock_usec(CLOCK_MONOTONIC) + delay);
	sd_event_source_set_enabled(notifier->timer, SD_EVENT_ONESHOT);
}

static bool tell(struct notifier *notifier, const struct arrival *arrival)
{
	AUTO(json_object_put) json_object *places = NULL;
	AUTO_NOTICE struct notice notice = { 0 };

	/* A new one, since a server may update an old one without showing it. */
	notice_close(notifier->session, &notifier->notice);
	if (arrival->kind == ARRIVAL_SERVED)
		return true;
	if (arrival->kind == ARRIVAL_UNKNOWN)
		list_places(&notifier->client, &places);
	arrival_write_notice(arrival, places, dialog_is_installed(), &notice);
	return notice_show(notifier->session, &notice, &notifier->notice) >= 0;
}

static int on_timer(UNUSED sd_event_source *source, UNUSED uint64_t usec, void *userdata)
{
	struct notifier *notifier = userdata;
	struct arrival arrival;

	bool known = arrival_find(&notifier->client, &arrival) == 0;
	AUTO(json_object_put) json_object *stay = arrival.stay;
	if (known && arrival.kind == ARRIVAL_NONE)
		return 0;
	if (known && (same_arrival(&arrival, &notifier->told) || tell(notifier, &arrival))) {
		json_object_put(notifier->told.stay);
		notifier->told = (struct arrival){ arrival.kind, TAKE(stay) };
		notifier->retry = 0;
		return 0;
	}

	/* Nothing announces that a login has become active, or that it has got a display. */
	if (notifier->retry == 0)
		note("%s; trying again later",
		     known ? "no notification server answers" : notifier->client.why);
	notifier->retry = earlier(2 * later(notifier->retry, SETTLING_TIME), LONGEST_RETRY);
	look_in(notifier, notifier->retry);
	return 0;
}

static void on_news(enum news news, void *userdata)
{
	struct notifier *notifier = userdata;

	/* Asking a daemon that was just stopped would start it again. */
	if (news == NEWS_STOPPED)
		sd_event_source_set_enabled(notifier->timer, SD_EVENT_OFF);
	else
		look_in(notifier, SETTLING_TIME);
}

static int on_server(sd_bus_message *signal, void *userdata, UNUSED sd_bus_error *error)
{
	struct notifier *notifier = userdata;

	if (signal_names_owner(signal)) {
		look_in(notifier, SETTLING_TIME);
		return 0;
	}

	/* A question that was still open has gone with the server. */
	if (notifier->notice != 0 && notifier->told.kind != ARRIVAL_REMEMBERED)
		notifier->told.kind = ARRIVAL_NONE;
	notifier->notice = 0;
	return 0;
}

/* That of the user's last place, or else of their language: it only orders the fields. */
static char *likely_country(struct client *client)
{
	AUTO(json_object_put) json_object *places = NULL;
	const char *territory = strchr(or_empty(getenv("LANG")), '_');

	if (list_places(client, &places) == 0 && view_length(places) > 0)
		return text_of("%s", view_string(json_object_array_get_idx(places, 0), "country"));
	return text_of("%.2s", territory ? territory + 1 : "US");
}

static void open_dialog(struct notifier *notifier)
{
	AUTO_FREE char *country = likely_country(&notifier->client);

	find_display(notifier->session);

	pid_t child = fork();
	if (child < 0)
		note("cannot open the form: %s", strerror(errno));
	if (child != 0)
		return;
	signal(SIGCHLD, SIG_DFL);
	_exit(dialog_ask_for_place(notifier->told.stay, country));
}

static int act(struct notifier *notifier, const char *action)
{
	AUTO(json_object_put) json_object *result = NULL;
	struct statement statement = { .stay = notifier->told.stay };

	if (streq(action, ACTION_NOT_HERE))
		return reject_place(&notifier->client, notifier->told.stay);
	if (streq(action, ACTION_NEW))
		open_dialog(notifier);

	statement.whole_network = after_prefix(action, ACTION_WHOLE_NETWORK);
	statement.name =
		after_prefix(action, statement.whole_network ? ACTION_WHOLE_NETWORK : ACTION_PLACE);
	return statement.name ? remember_place(&notifier->client, &statement, &result) : 0;
}

static int on_notice(sd_bus_message *signal, void *userdata, UNUSED sd_bus_error *error)
{
	struct notifier *notifier = userdata;
	AUTO_NOTICE struct notice failure = { .is_warning = true };
	const char *action;
	uint32_t id;

	if (sd_bus_message_read(signal, "u", &id) <= 0 || id == 0 || id != notifier->notice)
		return 0;
	if (sd_bus_message_is_signal(signal, NULL, "NotificationClosed"))
		notifier->notice = 0;
	if (!sd_bus_message_is_signal(signal, NULL, "ActionInvoked") ||
	    sd_bus_message_read(signal, "s", &action) <= 0)
		return 0;

	notice_close(notifier->session, &notifier->notice);
	if (act(notifier, action) == 0)
		return 0;
	failure.summary = text_of("That did not work: %s", notifier->client.why);
	failure.body = "\"civicctl status\" shows the address for emergency calls.";
	notice_show(notifier->session, &failure, &notifier->notice);
	return 0;
}

static int attach(sd_bus *bus, sd_event *event)
{
	int r = sd_bus_set_exit_on_disconnect(bus, true);

	return r < 0 ? r : sd_bus_attach_event(bus, event, SD_EVENT_PRIORITY_NORMAL);
}

static int serve(struct notifier *notifier, sd_event *event)
{
	struct subscription subscription = { on_news, notifier };

	int r = sd_event_add_time(event, &notifier->timer, CLOCK_MONOTONIC, 0, 0, on_timer,
				  notifier);
	if (r >= 0)
		r = subscribe(&subscription, notifier->client.bus);
	if (r >= 0)
		r = sd_bus_match_signal(notifier->session, NULL, NOTIFICATIONS_NAME,
					NOTIFICATIONS_PATH, NOTIFICATIONS_NAME, NULL, on_notice,
					notifier);
	if (r >= 0)
		r = sd_bus_add_match(notifier->session, NULL, OWNER_MATCH(NOTIFICATIONS_NAME),
				     on_server, notifier);
	if (r >= 0)
		r = attach(notifier->client.bus, event);
	if (r >= 0)
		r = attach(notifier->session, event);
	if (r < 0)
		return fail(EXIT_FAILURE, "cannot listen to the buses: %s", strerror(-r));

	signal(SIGCHLD, SIG_IGN); /* a form ends by itself */
	sd_notify(true, "READY=1");
	sd_event_loop(event);
	return fail(EXIT_FAILURE, "lost the system's or the session's bus");
}

static int run(UNUSED const struct arguments *arguments)
{
	AUTO(sd_event_unref) sd_event *event = NULL;
	struct notifier notifier = { .client.quiet = true };
	int status;

	int r = sd_bus_open_user(&notifier.session);
	if (r >= 0)
		r = sd_event_new(&event);
	if (r < 0)
		status = fail(EXIT_FAILURE, "cannot reach the session's bus: %s", strerror(-r));
	else if (client_connect(&notifier.client) != 0)
		status = fail(EXIT_FAILURE, "%s", notifier.client.why);
	else
		status = serve(&notifier, event);

	json_object_put(notifier.told.stay);
	sd_event_source_unref(notifier.timer);
	sd_bus_close_unref(notifier.session);
	client_clear(&notifier.client);
	return status;
}

const struct command command_notify = {
	.name = "notify",
	.summary = "Tell the desktop on each arrival what an emergency call would carry",
	.run = run,
};
