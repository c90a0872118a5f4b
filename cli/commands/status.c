/* SPDX-License-Identifier: MIT */
#include "cli/client.h"
#include "cli/command.h"
#include "cli/links.h"
#include "cli/output/colour.h"
#include "common/clock.h"
#include "common/files.h"

#define LABEL_WIDTH 21

static void print_field(const char *label, const char *value)
{
	print_labelled(LABEL_WIDTH, label, PLAIN, value);
}

static void print_time(const char *label, const json_object *location, const char *key)
{
	uint64_t when = json_object_get_uint64(view_get(location, key)),
		 now = clock_usec(CLOCK_REALTIME);
	unsigned long long span = (when > now ? when - now : now - when) / USEC_PER_SEC;
	time_t seconds = (time_t)(when / USEC_PER_SEC);
	char date[64] = "";
	struct tm parts;

	if (when == 0) {
		print_field(label, "never");
		return;
	}
	if (localtime_r(&seconds, &parts))
		strftime(date, sizeof(date), "%a %Y-%m-%d %H:%M:%S %Z", &parts);

	AUTO_FREE char *amount =
		span >= 86400  ? text_of("%llud %lluh", span / 86400, span / 3600 % 24)
		: span >= 3600 ? text_of("%lluh %llumin", span / 3600, span / 60 % 60)
		: span >= 60   ? text_of("%llumin %llus", span / 60, span % 60)
			       : text_of("%llus", span);
	AUTO_FREE char *text = text_of("%s; %s %s", date, amount, when > now ? "left" : "ago");
	print_field(label, text);
}

/* The extensions, and the base elements that have no place in a written address. */
static void print_other_elements(const json_object *location)
{
	const json_object *elements = view_get(location, "elements");

	for (size_t i = 0; i < view_length(elements); i++) {
		const json_object *element = json_object_array_get_idx(elements, i);

		if (!streq(view_string(element, "namespace"), CIVIC_NS_BASE) ||
		    ONE_OF(view_string(element, "name"), "PLC", "PCN", "ADDCODE"))
			print_field(view_string(element, "label"), view_string(element, "value"));
	}
}

static void print_manual_source(struct client *client)
{
	AUTO(json_object_put) json_object *candidates = NULL;
	char path[PATH_MAX];
	AUTO_FREE char *source = text_of("manual, from %s", config_path(path, MANUAL_FILE));

	print_field("Source", source);
	print_field("Note",
		    "this manual address is overriding the network; \"civicctl clear\" ends that");
	client_call(client, "ListLocations", NULL, &candidates);
	for (size_t i = 1; i < view_length(candidates); i++) {
		const json_object *other = json_object_array_get_idx(candidates, i);
		AUTO_FREE char *text =
			text_of("%s (%s, %s)", view_string(other, "formatted"),
				view_string(other, "interface"), view_string(other, "source"));

		if (view_get(other, "formatted"))
			print_field("Overrides", text);
	}
}

static void print_network_source(const json_object *location)
{
	AUTO_FREE char *source =
		text_of("%s on %s", source_title(location), view_string(location, "interface"));
	AUTO_FREE char *row = text_of("row %s", view_string(location, "site_row"));
	AUTO_FREE char *attachment = attachment_of(location);
	int what = json_object_get_int(view_get(location, "what"));

	print_field("Source", source);
	if (view_get(location, "place_name"))
		print_field("Place", view_string(location, "place_name"));
	if (view_get(location, "site_row"))
		print_field("Matched", row);
	if (attachment)
		print_field("Attached to", attachment);
	if (view_get(location, "elin"))
		print_field("ELIN", view_string(location, "elin"));
	if (view_get(location, "place_id"))
		print_field("Place ID", view_string(location, "place_id"));
	if (what < 2)
		print_field("Describes", what == 0 ? "the DHCP server's place, not this host's"
						   : "the nearest network equipment's place");
	if (view_get(location, "lost_server"))
		print_field("LoST server", view_string(location, "lost_server"));
}

static int run(const struct arguments *arguments)
{
	AUTO_CLIENT struct client client = { .quiet = true };
	AUTO(json_object_put) json_object *location = NULL;

	int status = client_call(&client, "GetLocation", arguments, &location);
	if (streq(arguments->format, "json") && (status == 0 || status == EXIT_NO_LOCATION)) {
		if (!location) {
			location = must(json_object_new_object());
			view_add_string(location, "error", client.why);
		}
		view_print_json(location, false);
		return status;
	}
	if (status == EXIT_NO_LOCATION) {
		print_labelled(LABEL_WIDTH, "Location", BAD, "none");
		print_field("Why", client.why);
		print_field("What to do", "\"civicctl here\" enters this network's address; "
					  "\"civicctl doctor\" looks closer");
		return status;
	}
	if (status != 0)
		return fail(status, "%s", client.why);

	AUTO_FREE char *coordinates = view_coordinates(location);
	if (*view_string(location, "country"))
		print_labelled(LABEL_WIDTH, "Location", GOOD, view_string(location, "formatted"));
	print_other_elements(location);
	if (coordinates)
		print_field("Coordinates", coordinates);

	if (streq(view_string(location, "source"), "manual"))
		print_manual_source(&client);
	else
		print_network_source(location);
	print_time("Received", location, "received");
	print_time("Expires", location, "expires");

	const json_object *warnings = view_get(location, "warnings");
	for (size_t i = 0; i < view_length(warnings); i++)
		print_labelled(LABEL_WIDTH, "Warning", DOUBTFUL, view_string_at(warnings, i));
	return 0;
}

const struct command command_status = {
	.name = "status",
	.summary = "Show where this host is, or why that is not known (the default)",
	.formats = FORMATS("text", "json"),
	.options = OPTIONS(&option_lang, &option_interface),
	.run = run,
};
