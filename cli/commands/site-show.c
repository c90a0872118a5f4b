/* SPDX-License-Identifier: MIT */
#include "cli/command.h"
#include "cli/input/site-file.h"
#include "cli/site-rows.h"
#include "site/cells.h"
#include "site/served.h"

/* Each option is named after a column, and is read as its cells are. */
static const char *given[FIELD_ELEMENT];

static const struct command_option key_options[] = {
	[FIELD_SWITCH] = { "switch", "ID", .text = &given[FIELD_SWITCH] },
	[FIELD_PORT] = { "port", "NAME", .text = &given[FIELD_PORT] },
	[FIELD_BSSID] = { "bssid", "MAC", .text = &given[FIELD_BSSID] },
	[FIELD_SUBNET] = { "address", "IP", .text = &given[FIELD_SUBNET] },
	[FIELD_GATEWAY_MAC] = { "gateway-mac", "MAC", .text = &given[FIELD_GATEWAY_MAC] },
	[FIELD_CIRCUIT_ID] = { "circuit-id", "ID", .text = &given[FIELD_CIRCUIT_ID] },
	[FIELD_REMOTE_ID] = { "remote-id", "ID", .text = &given[FIELD_REMOTE_ID] },
	[FIELD_MAC] = { "mac", "MAC", .text = &given[FIELD_MAC] },
};

struct keys {
	const char *of[COUNT_OF(key_options)];
	char kept[COUNT_OF(key_options)][CELL_SIZE];
	struct site_network network;
	bool any;
};

static int read_keys(struct keys *keys)
{
	for (enum site_field field = 0; field < COUNT_OF(key_options); field++) {
		const char *text = given[field], *error = NULL;

		if (!text)
			continue;
		keys->any = true;
		keys->of[field] = text;
		if (field == FIELD_SUBNET && !subnet_parse_address(&keys->network.address, text)) {
			error = "is not an IPv4 or IPv6 address";
		} else if (field == FIELD_BSSID && strchr(text, '*')) {
			error = "is not one access point's address";
		} else if (field != FIELD_SWITCH && field != FIELD_PORT) {
			error = site_cell_read(&(struct site_column){ .field = field }, text,
					       keys->kept[field])
					.error;
			keys->of[field] = keys->kept[field];
		}
		if (error || !*keys->of[field])
			return fail(EXIT_USAGE, "--%s: \"%s\" %s", key_options[field].name, text,
				    error ?: "names nothing");
	}
	if (given[FIELD_PORT] && !given[FIELD_SWITCH])
		return fail(EXIT_USAGE, "--port needs its --switch");
	if (given[FIELD_GATEWAY_MAC] && !given[FIELD_SUBNET])
		return fail(EXIT_USAGE, "--gateway-mac needs an --address");
	keys->network.gateway_mac = keys->of[FIELD_GATEWAY_MAC];
	return 0;
}

/* As in the daemon, a server's answer ranks between a host's narrow rows and its broad ones. */
static bool choose(const struct site_table *table, const struct keys *keys,
		   struct site_match *match)
{
	const char *const *key = keys->of;
	struct site_sighting sighting = { .chassis_id = key[FIELD_SWITCH],
					  .port_id = key[FIELD_PORT],
					  .bssid = key[FIELD_BSSID],
					  .networks = &keys->network,
					  .network_count = key[FIELD_SUBNET] != NULL };
	struct site_client client = { key[FIELD_SUBNET] ? &keys->network.address : NULL,
				      key[FIELD_MAC], key[FIELD_CIRCUIT_ID], key[FIELD_REMOTE_ID] };
	bool only_for_host = !client.mac && !client.circuit_id && !client.remote_id &&
			     (key[FIELD_SWITCH] || key[FIELD_BSSID] || key[FIELD_GATEWAY_MAC]);
	struct site_match served;

	bool found = site_match(table, &sighting, match);
	if (only_for_host || (found && match->entry.key.kind < KEY_SWITCH))
		return found;
	if (!site_match_client(table, &client, &served) && served.rivals[0] == 0)
		return found;
	served.port_is_unlisted = match->port_is_unlisted;
	*match = served;
	return served.rivals[0] == 0;
}

static int explain_absence(const struct site_match *match)
{
	if (match->rivals[0])
		return fail(EXIT_NO_LOCATION, "rows %u and %u both match, with different places",
			    match->rivals[0], match->rivals[1]);
	if (match->lacks_gateway)
		return fail(EXIT_NO_LOCATION,
			    "no row matches: row %u has this private subnet, which a host uses "
			    "only with its gateway-mac",
			    match->lacks_gateway);
	return fail(EXIT_NO_LOCATION, "no row matches%s",
		    match->port_is_unlisted ? "; the switch has rows for other ports" : "");
}

static void print_row(const json_object *row)
{
	AUTO_FREE char *keys = site_row_keys(row), *coordinates = view_coordinates(row);
	const char *elin = view_string(row, "elin");

	print_line("row %s (%s): %s%s%s%s%s", view_string(row, "row"), keys,
		   view_string(row, "formatted"), coordinates ? "; " : "", or_empty(coordinates),
		   *elin ? "; ELIN " : "", elin);
}

static int show_match(const struct arguments *arguments, const struct site_table *table,
		      const struct keys *keys)
{
	static const char unlisted[] = "the switch has rows for ports, and none is for this one";
	struct site_match match;
	struct site_row row;
	size_t cursor = 0;

	if (!choose(table, keys, &match))
		return explain_absence(&match);
	while (site_row_next(table, &cursor, &row) && row.entry.row != match.entry.row)
		continue;

	AUTO(json_object_put) json_object *view = site_row_view(table, &row, arguments->options);
	if (match.port_is_unlisted)
		view_append(view_get(view, "warnings"), json_object_new_string(unlisted));
	if (streq(arguments->format, "json"))
		view_print_json(view, false);
	else
		print_row(view);
	return match.port_is_unlisted ? warn(arguments, "%s", unlisted) : 0;
}

/* Row by row: as one object, a large table would take gigabytes. */
static void show_all(const struct arguments *arguments, const struct site_table *table)
{
	bool as_json = streq(arguments->format, "json");
	struct site_row row;
	size_t count = 0;

	for (size_t cursor = 0; site_row_next(table, &cursor, &row); count++) {
		AUTO(json_object_put)
		json_object *view = site_row_view(table, &row, arguments->options);

		if (as_json) {
			putchar(count == 0 ? '[' : ',');
			view_print_json(view, true);
		} else {
			print_row(view);
		}
	}
	if (as_json)
		puts(count == 0 ? "[]" : "]");
}

static int run(const struct arguments *arguments)
{
	AUTO_SITE_FILE struct site_file file = { 0 };
	struct keys keys = { .any = false };

	int status = read_keys(&keys) ?: site_file_load(&file, arguments);
	if (status != 0)
		return status;
	if (keys.any)
		return show_match(arguments, file.table, &keys);
	show_all(arguments, file.table);
	return 0;
}

const struct command command_site_show = {
	.name = "site show",
	.words = SITE_FILE_WORDS,
	.max_words = INT_MAX,
	.summary = "List that table's places, or the one that a host would get",
	.formats = FORMATS("text", "json"),
	.options = OPTIONS(&key_options[FIELD_SWITCH], &key_options[FIELD_PORT],
			   &key_options[FIELD_BSSID], &key_options[FIELD_SUBNET],
			   &key_options[FIELD_GATEWAY_MAC], &key_options[FIELD_CIRCUIT_ID],
			   &key_options[FIELD_REMOTE_ID], &key_options[FIELD_MAC], &option_column,
			   &option_strict),
	.run = run,
};
