/* SPDX-License-Identifier: MIT */
/* Gathers a report as JSON, and prints that or its text. */
#include <poll.h>

#include "cli/client.h"
#include "cli/command.h"
#include "cli/doctor/advice.h"
#include "cli/doctor/geoclue.h"
#include "cli/doctor/site-keys.h"
#include "cli/links.h"
#include "cli/output/colour.h"
#include "cli/processes.h"
#include "common/link-state.h"

#define LABEL_WIDTH 11
#define MAX_ENTRIES 6
#define MAX_KEYED_LINKS 2
#define GATEWAY_TRIES 40
#define GATEWAY_PAUSE_MS 20

static bool all, check;
static const struct command_option option_all = { "all", .flag = &all };
static const struct command_option option_check = { "check", .flag = &check };

/* For good, and not only while it listens. */
static bool is_kept_silent(const json_object *entry)
{
	return ONE_OF(view_string(entry, "silence"), "other-agent", "dcbx", "firmware");
}

static bool is_unused(const json_object *entry)
{
	return link_state_is_unused(link_state_named(view_string(entry, "state"))) &&
	       !is_kept_silent(entry);
}

static bool same_key(const json_object *a, const json_object *b, const char *key)
{
	return streq(view_string(a, key), view_string(b, key));
}

/* A link's entries are in a row. One that is unused, or says what another has, adds nothing. */
static bool adds_something(const json_object *links, size_t index)
{
	const json_object *entry = json_object_array_get_idx(links, index);
	size_t i = index;

	while (i > 0 && same_key(json_object_array_get_idx(links, i - 1), entry, "interface"))
		i--;
	for (; i < view_length(links); i++) {
		const json_object *other = json_object_array_get_idx(links, i);

		if (!same_key(other, entry, "interface"))
			break;
		if (is_unused(entry) && (i < index || !is_unused(other)))
			return false;
		if (i < index && same_key(other, entry, "reason") &&
		    ONE_OF(view_string(entry, "state"), "link-down", "tunnel", "ignored"))
			return false;
	}
	return true;
}

static void complete(json_object *entry)
{
	const char *source = view_string(entry, "source");

	if (after_prefix(source, "dhcp") && !*view_string(entry, "client") &&
	    !ONE_OF(view_string(entry, "state"), "link-down", "tunnel", "ignored"))
		view_add_string(entry, "client",
				or_empty(find_running_client(view_string(entry, "interface"),
							     streq(source, "dhcpv6"))));

	AUTO_FREE char *step = next_step_for(entry);
	if (step)
		view_add_string(entry, "next_step", step);
}

static json_object *select_links(const json_object *links, const char *interface)
{
	json_object *selected = must(json_object_new_array());

	for (size_t i = 0; i < view_length(links); i++) {
		json_object *entry = json_object_array_get_idx(links, i);
		json_object *relevant = view_get(entry, "relevant");

		if (interface ? !streq(view_string(entry, "interface"), interface)
			      : !all && ((relevant && !json_object_get_boolean(relevant)) ||
					 !adds_something(links, i)))
			continue;
		complete(entry);
		view_append(selected, json_object_get(entry));
	}
	return selected;
}

/* For each link that is in the report and has any. */
static json_object *gather_site_keys(const json_object *links)
{
	json_object *by_link = must(json_object_new_object());

	for (size_t i = 0; i < view_length(links); i++) {
		const json_object *entry = json_object_array_get_idx(links, i);

		if ((i > 0 &&
		     same_key(entry, json_object_array_get_idx(links, i - 1), "interface")) ||
		    ONE_OF(view_string(entry, "state"), "link-down", "tunnel", "ignored"))
			continue;

		json_object *keys = site_keys_of(entry);
		if (keys)
			view_add(by_link, view_string(entry, "interface"), keys);
	}
	return by_link;
}

/* The one that gave the location, or else the one that is nearest to giving one. */
static const json_object *decisive_entry(const json_object *links, const json_object *location)
{
	const json_object *best = NULL;

	for (size_t i = 0; i < view_length(links); i++) {
		const json_object *entry = json_object_array_get_idx(links, i);

		if (location ? same_key(entry, location, "interface") &&
				       same_key(entry, location, "source")
			     : !best || urgency_of(entry) < urgency_of(best))
			best = entry;
	}
	return best;
}

/* A manual address comes before any link, whether it works or not. */
static char *manual_step(const json_object *candidates, const char *warning_step)
{
	for (size_t i = 0; i < view_length(candidates); i++) {
		const json_object *candidate = json_object_array_get_idx(candidates, i);

		if (!streq(view_string(candidate, "source"), "manual"))
			continue;
		if (view_get(candidate, "formatted"))
			return text_of("%s", warning_step
						     ?: "none while the host stays here; this "
							"address overrides every "
							"link, and \"civicctl clear\" ends that");
		return text_of("%s; correct the file or run \"civicctl clear\"",
			       view_string(candidate, "reason"));
	}
	return NULL;
}

/* Whether or not the row's place is the chosen one. */
static void add_site_rows(json_object *links, const json_object *candidates)
{
	for (size_t i = 0; i < view_length(candidates); i++) {
		const json_object *candidate = json_object_array_get_idx(candidates, i);
		json_object *row = view_get(candidate, "site_row");

		for (size_t j = 0; row && j < view_length(links); j++) {
			json_object *entry = json_object_array_get_idx(links, j);

			if (streq(view_string(entry, "source"), "site") &&
			    streq(view_string(entry, "interface"),
				  view_string(candidate, "interface")))
				view_add(entry, "site_row", json_object_get(row));
		}
	}
}

static void add_verdict(json_object *report, const json_object *location, const char *why,
			const json_object *candidates, const char *state)
{
	const json_object *entry = decisive_entry(view_get(report, "links"), location);
	const char *interface = view_string(location, "interface");
	const char *row = view_string(location, "site_row");
	json_object *warnings = view_get(location, "warnings");
	const char *warning_step = next_step_for_warnings(warnings);
	AUTO_FREE char *step = manual_step(candidates, warning_step);
	AUTO_FREE char *users_step = location ? NULL : next_step_for_user(entry, state);
	AUTO_FREE char *verdict =
		!location    ? text_of("no location: %s", why)
		: *interface ? text_of("located by %s on %s%s%s", source_title(location), interface,
				       *row ? ", row " : "", row)
			     : text_of("located by a manual address");

	view_add(report, "located", json_object_new_boolean(location != NULL));
	view_add_string(report, "verdict", verdict);
	view_add(report, "warnings",
		 warnings ? json_object_get(warnings) : json_object_new_array());
	view_add_string(report, "next_step",
			step                           ? step
			: warning_step                 ? warning_step
			: users_step                   ? users_step
			: view_get(entry, "next_step") ? view_string(entry, "next_step")
			: location                     ? "none"
				   : "connect the host to a network, and run \"civicctl here\" if "
				     "that gives no address");
}

static void print_field(const char *label, const char *value)
{
	print_labelled(LABEL_WIDTH, label, PLAIN, value);
}

static void print_entry(const json_object *entry, bool in_full)
{
	const char *source = view_string(entry, "source"),
		   *asked_by = view_string(entry, "asked_by");
	bool dhcp = after_prefix(source, "dhcp");
	AUTO_FREE char *attachment = attachment_of(entry);
	AUTO_FREE char *row = text_of("row %s", view_string(entry, "site_row"));

	putchar('\n');
	print_line("%s, %s", view_string(entry, "interface"), source_title(entry));
	if (dhcp) {
		print_field("Client", *view_string(entry, "client") ? view_string(entry, "client")
								    : "none found");
		print_field("Asked", !*asked_by                  ? "no"
				     : streq(asked_by, "civicd") ? "yes, by civicd"
								 : "yes, by the client");
	}
	if (attachment && (!dhcp || view_get(entry, "access_point")))
		print_field("Attached", attachment);
	if (view_get(entry, "site_row"))
		print_field("Matched", row);
	print_labelled(LABEL_WIDTH, "Result",
		       streq(view_string(entry, "state"), "located") ? GOOD : PLAIN,
		       view_string(entry, "reason"));
	if (view_get(entry, "next_step") && (in_full || is_kept_silent(entry)))
		print_field("Next step", view_string(entry, "next_step"));
}

static void print_site_keys(const json_object *by_link, bool in_full)
{
	unsigned shown = 0;

	json_object_object_foreach ((json_object *)by_link, interface, keys) {
		AUTO_FREE char *names = site_keys_line(keys, true),
			       *values = site_keys_line(keys, false);

		if (!in_full && shown++ == MAX_KEYED_LINKS)
			return;
		putchar('\n');
		print_line("%s, in a site table: %s", interface, names);
		print_line("  %s", values);
	}
}

static void print_report(const json_object *report, bool in_full)
{
	const json_object *links = view_get(report, "links"),
			  *warnings = view_get(report, "warnings"),
			  *geoclue = view_get(report, "geoclue");
	size_t count = view_length(links),
	       shown = in_full || count < MAX_ENTRIES ? count : MAX_ENTRIES;

	print_labelled(LABEL_WIDTH, "Verdict",
		       json_object_get_boolean(view_get(report, "located")) ? GOOD : BAD,
		       view_string(report, "verdict"));
	for (size_t i = 0; i < view_length(warnings); i++)
		print_labelled(LABEL_WIDTH, "Warning", DOUBTFUL, view_string_at(warnings, i));
	print_field("Next step", view_string(report, "next_step"));
	for (size_t i = 0; i < shown; i++)
		print_entry(json_object_array_get_idx(links, i), in_full);
	if (shown < count)
		printf("\n%zu more; \"civicctl doctor --all\" shows every link.\n", count - shown);
	print_site_keys(view_get(report, "site_keys"), in_full);

	if (!all && !json_object_get_boolean(view_get(geoclue, "installed")))
		return;
	putchar('\n');
	for (size_t i = 0; i < view_length(view_get(geoclue, "lines")); i++)
		print_line("%s", view_string_at(view_get(geoclue, "lines"), i));
}

static bool awaits_gateway(const json_object *links)
{
	for (size_t i = 0; i < view_length(links); i++)
		if (json_object_get_boolean(
			    view_get(json_object_array_get_idx(links, i), "awaits_gateway")))
			return true;
	return false;
}

/* The first call may be what has the daemon ask the gateways. */
static int list_links(struct client *client, json_object **links)
{
	int status = client_call(client, "ListLinks", NULL, links);

	for (int i = 0; status == 0 && i < GATEWAY_TRIES && awaits_gateway(*links); i++) {
		poll(NULL, 0, GATEWAY_PAUSE_MS);
		json_object_put(TAKE(*links));
		status = client_call(client, "ListLinks", NULL, links);
	}
	return status;
}

static int run(const struct arguments *arguments)
{
	AUTO_CLIENT struct client client = { .quiet = true };
	AUTO(json_object_put) json_object *links = NULL, *candidates = NULL, *location = NULL;
	AUTO(json_object_put) json_object *report = must(json_object_new_object());
	const char *interface = arguments->words[0];

	int status = list_links(&client, &links);
	if (status == 0)
		status = client_call(&client, "ListLocations", NULL, &candidates);
	if (status != 0)
		return fail(status, "%s", client.why);

	view_add(report, "links", select_links(links, interface));
	if (interface && view_length(view_get(report, "links")) == 0)
		return fail(EXIT_FAILURE, "No such interface: %s", interface);

	status = client_call(&client, "GetLocation", &(struct arguments){ .interface = interface },
			     &location);
	if (status != 0 && status != EXIT_NO_LOCATION)
		return fail(status, "%s", client.why);

	AUTO_FREE char *state = client_state(&client);
	add_site_rows(view_get(report, "links"), candidates);
	add_verdict(report, location, client.why, interface ? NULL : candidates, state);
	view_add(report, "site_keys", gather_site_keys(view_get(report, "links")));
	view_add(report, "geoclue", examine_geoclue());

	if (streq(arguments->format, "json"))
		view_print_json(report, false);
	else
		print_report(report, all || interface);
	if (arguments->strict && view_length(view_get(report, "warnings")) > 0)
		return EXIT_FAILURE;
	return check || arguments->strict ? status : 0;
}

const struct command command_doctor = {
	.name = "doctor",
	.words = "[IFACE]",
	.max_words = 1,
	.summary = "Say why there is a location or none, and what to do next",
	.formats = FORMATS("text", "json"),
	.options = OPTIONS(&option_all, &option_check, &option_strict),
	.run = run,
};
