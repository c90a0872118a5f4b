/* SPDX-License-Identifier: MIT */
#include "cli/places.h"

#include "cli/command.h"
#include "common/clock.h"

static void print_network(const json_object *network)
{
	time_t seen = (time_t)(json_object_get_uint64(view_get(network, "seen")) / USEC_PER_SEC);
	const char *scope = view_string(network, "scope");
	const char *part =
		streq(scope, "gateway") ? "the whole network" : view_string(network, "attachment");
	char date[32] = "to be confirmed";
	struct tm parts;

	if (seen != 0 && localtime_r(&seen, &parts))
		strftime(date, sizeof(date), "seen %Y-%m-%d", &parts);
	if (streq(scope, "stay"))
		print_line("    until the link disconnects or roams, or the host sleeps");
	else
		print_line("    %s%s%s; %s", view_string(network, "gateway"), *part ? ", " : "",
			   part, date);
}

static void print_place(const json_object *place)
{
	const json_object *networks = view_get(place, "networks");
	AUTO_FREE char *line = location_line(place);

	print_line("%c %s: %s", json_object_get_boolean(view_get(place, "chosen")) ? '*' : ' ',
		   view_string(place, "name"),
		   json_object_get_boolean(view_get(place, "damaged"))
			   ? "its file cannot be read; enter it again, or forget it"
			   : line);
	if (view_get(place, "elin"))
		print_line("    ELIN %s", view_string(place, "elin"));
	if (view_get(place, "place_id"))
		print_line("    place ID %s", view_string(place, "place_id"));
	for (size_t i = 0; i < view_length(networks); i++)
		print_network(json_object_array_get_idx(networks, i));
}

static int run(const struct arguments *arguments)
{
	AUTO_CLIENT struct client client = { 0 };
	AUTO(json_object_put) json_object *places = NULL;

	int status = list_places(&client, &places);
	if (status != 0)
		return status;

	if (streq(arguments->format, "json"))
		view_print_json(places, false);
	else if (view_length(places) == 0)
		note("you have no places; \"civicctl here\" adds one");
	else
		for (size_t i = 0; i < view_length(places); i++)
			print_place(json_object_array_get_idx(places, i));
	return 0;
}

const struct command command_places = {
	.name = "places",
	.summary = "List your places, and the networks at each",
	.formats = FORMATS("text", "json"),
	.run = run,
};
