/* SPDX-License-Identifier: MIT */
#include "cli/desktop/arrival.h"

#define NO_ADDRESS "Emergency calls have no address"
/* GNOME shows three buttons, and "New address" has to be one of them. */
#define PLACES_BEFORE_NEW 2

int arrival_find(struct client *client, struct arrival *arrival)
{
	AUTO(json_object_put) json_object *location = NULL;
	struct arguments where = { 0 };

	*arrival = (struct arrival){ ARRIVAL_NONE, NULL };

	int status = client_call(client, "GetLocation", &where, &location);
	if (status != 0 && status != EXIT_NO_LOCATION)
		return status;

	bool moved = json_object_get_boolean(view_get(location, "moved"));
	if (location && !moved && !view_get(location, "place_name")) {
		arrival->kind = ARRIVAL_SERVED;
		return 0;
	}

	where.interface = location && !moved ? view_string(location, "interface") : NULL;
	status = client_call(client, "GetStay", &where, &arrival->stay);
	if (status != 0)
		return status == EXIT_NO_LOCATION ? 0 : status;

	/* If the location has changed between the two calls, a signal is on its way. */
	const char *state = view_string(arrival->stay, "state");
	if (moved)
		arrival->kind = ARRIVAL_MANUAL_MOVED;
	else if (streq(state, "located") && location && view_get(arrival->stay, "place_name"))
		arrival->kind = ARRIVAL_REMEMBERED;
	else if (streq(state, "confirm") && view_get(arrival->stay, "place_name"))
		arrival->kind = ARRIVAL_TO_CONFIRM;
	else if (ONE_OF(state, "confirm", "unknown-network"))
		arrival->kind = ARRIVAL_UNKNOWN;
	return 0;
}

static bool same_network(const json_object *a, const json_object *b)
{
	const json_object *ours = view_get(a, "gateways"), *theirs = view_get(b, "gateways");

	for (size_t i = 0; i < view_length(ours); i++)
		for (size_t j = 0; j < view_length(theirs); j++)
			if (streq(view_string_at(ours, i), view_string_at(theirs, j)))
				return true;

	/* A gateway may answer late, and some networks have none. */
	return streq(view_string(a, "stay"), view_string(b, "stay")) ||
	       (view_length(ours) == 0 && view_length(theirs) == 0 &&
		streq(view_string(a, "interface"), view_string(b, "interface")));
}

bool same_arrival(const struct arrival *a, const struct arrival *b)
{
	if (a->kind != b->kind)
		return false;
	if (a->kind == ARRIVAL_REMEMBERED)
		return streq(view_string(a->stay, "place_name"),
			     view_string(b->stay, "place_name"));
	return a->kind == ARRIVAL_SERVED || same_network(a->stay, b->stay);
}

static void offer(struct notice *notice, const char *action, const char *name, const char *more)
{
	AUTO_FREE char *key = text_of("%s%s", action, name), *label = text_of("%s%s", name, more);

	notice_add_action(notice, key, label);
}

static void offer_places(struct notice *notice, const json_object *places, size_t from, size_t to)
{
	for (size_t i = from; i < to && i < view_length(places); i++) {
		const json_object *place = json_object_array_get_idx(places, i);

		if (!json_object_get_boolean(view_get(place, "damaged")))
			offer(notice, ACTION_PLACE, view_string(place, "name"), "");
	}
}

void arrival_write_notice(const struct arrival *arrival, const json_object *places, bool has_dialog,
			  struct notice *notice)
{
	const char *name = view_string(arrival->stay, "place_name");

	notice->is_warning = arrival->kind != ARRIVAL_REMEMBERED;
	if (arrival->kind == ARRIVAL_REMEMBERED) {
		notice->summary = text_of("Emergency calls use: %s", name);
		notice->body = "";
		notice_add_action(notice, ACTION_NOT_HERE, "Not here");
		return;
	}
	if (arrival->kind == ARRIVAL_MANUAL_MOVED) {
		notice->summary = text_of("Emergency calls may have the wrong address");
		notice->body = "It was set by hand on another network. \"civicctl doctor\" says "
			       "what to do.";
		return;
	}

	if (arrival->kind == ARRIVAL_TO_CONFIRM) {
		notice->summary = text_of("Are you at %s?", name);
		notice->body = NO_ADDRESS " until you say. If not, run \"civicctl here\".";
		offer(notice, ACTION_PLACE, name, "");
		if (*view_string(arrival->stay, "attachment"))
			offer(notice, ACTION_WHOLE_NETWORK, name, ", on the whole network");
	} else {
		notice->summary = text_of(NO_ADDRESS);
		notice->body =
			has_dialog ? "Say where you are, or run \"civicctl here\"."
				   : "To enter an address, run \"civicctl here\" in a terminal.";
		offer_places(notice, places, 0, PLACES_BEFORE_NEW);
	}
	if (has_dialog)
		notice_add_action(notice, ACTION_NEW, "New address");
	if (arrival->kind == ARRIVAL_UNKNOWN)
		offer_places(notice, places, PLACES_BEFORE_NEW, SIZE_MAX);
}
