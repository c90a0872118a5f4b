/* SPDX-License-Identifier: MIT */
#include "cli/command.h"
#include "cli/input/form.h"
#include "cli/places.h"

static struct statement statement;
static const struct command_option option_name = { "name", "NAME", .text = &statement.name };
static const struct command_option option_once = { "once", .flag = &statement.once };
static const struct command_option option_fixed = { "fixed", .flag = &statement.fixed };
static const struct command_option option_whole_network = { "whole-network",
							    .flag = &statement.whole_network };

static bool has_place(const json_object *places, const char *name)
{
	for (size_t i = 0; i < view_length(places); i++)
		if (strcasecmp(view_string(json_object_array_get_idx(places, i), "name"), name) ==
		    0)
			return true;
	return false;
}

static int interview(struct place *place, const struct arguments *arguments,
		     const json_object *location, char **name)
{
	if (location)
		print_line("Calls carry this now: %s", view_string(location, "formatted"));
	print_line("Where should help be sent? Leave out what does not apply.");
	if (place_from_terminal(place, arguments) != 0)
		return EXIT_FAILURE;
	if (!statement.name && !(statement.name = *name = ask("Name, such as Home")))
		return fail(EXIT_FAILURE, "nothing was remembered");

	AUTO(json_object_put) json_object *view = view_from_place(place, NULL);
	print_line("%s", view_string(view, "formatted"));

	AUTO_FREE char *reply = ask("Is that right? [y/n]");
	return to_lower(*or_empty(reply)) == 'y' ? 0 : fail(EXIT_FAILURE, "nothing was remembered");
}

static void print_scope(const json_object *result, const json_object *stay)
{
	const char *scope = view_string(result, "scope"),
		   *attachment = view_string(stay, "attachment");
	const char *name = view_string(result, "name"), *link = view_string(stay, "interface");

	if (streq(scope, "stay"))
		print_line("\"%s\" holds until %s disconnects or roams, or the host sleeps.", name,
			   link);
	else if (streq(scope, "attachment") && *attachment)
		print_line("\"%s\" is remembered for %s's network, at %s. --whole-network takes in "
			   "all of it.",
			   name, link, attachment);
	else
		print_line("\"%s\" is remembered for %s's network.", name, link);
}

/* What a call would carry is the daemon's to say. */
static int print_outcome(struct client *client, const struct arguments *arguments,
			 const json_object *result, const json_object *before)
{
	AUTO(json_object_put) json_object *location = NULL;
	const struct arguments lenient = { .languages = arguments->languages };

	print_scope(result, statement.stay);
	if (view_get(result, "warning"))
		warn(&lenient, "%s%s", view_string(result, "warning"),
		     strstr(view_string(result, "warning"), "may be elsewhere")
			     ? ". If it stays put, add --fixed"
			     : "");
	if (client_call(client, "GetLocation", &lenient, &location) != 0)
		return fail(EXIT_NO_LOCATION, "no location: %s", client->why);

	AUTO_FREE char *line = location_line(location);
	const char *source = view_string(location, "source");
	print_line("Emergency calls use: %s", line);
	if (streq(source, "manual"))
		warn(&lenient, "that is the address of \"civicctl set\", which overrides every "
			       "place; \"sudo civicctl clear\" ends that");
	else if (!streq(view_string(location, "place_name"), view_string(result, "name")))
		warn(&lenient,
		     "that is from %s (%s), which outranks your place; if it is wrong, "
		     "run this again with --interface %s",
		     view_string(location, "interface"), source,
		     view_string(location, "interface"));
	else if (before && !streq(view_string(before, "source"), source))
		print_line("The network says: %s", view_string(before, "formatted"));
	return 0;
}

static int check_usage(const struct arguments *arguments)
{
	if (statement.once && (statement.fixed || statement.whole_network))
		return fail(EXIT_USAGE, "--once goes with neither --fixed nor --whole-network");
	if (arguments->word_count == 0 && is_empty(statement.name) && !isatty(STDIN_FILENO))
		return fail(EXIT_USAGE, "here needs a terminal, a FILE, --name with a known place, "
					"or pairs such as country=US city=Reno");
	return 0;
}

static int run(const struct arguments *arguments)
{
	AUTO_CLIENT struct client client = { .quiet = true };
	AUTO(json_object_put)
	json_object *stay = NULL, *before = NULL, *places = NULL, *result = NULL;
	AUTO_PLACE struct place place = { .takes_keys = true };
	AUTO_FREE char *name = NULL;

	int status = check_usage(arguments);
	if (status == 0 && arguments->word_count > 0)
		status = place_from_words(&place, arguments, false);
	if (status == 0 && arguments->word_count > 0)
		status = place_check(&place, arguments);
	if (status != 0)
		return status;

	/* The stay comes first, so that the daemon can tell if the host moves while the user types.
	 */
	status = list_places(&client, &places);
	if (status == 0)
		status = client_call(&client, "GetStay", arguments, &stay);
	if (status != 0)
		return fail(status, "%s", client.why);
	client_call(&client, "GetLocation", &(struct arguments){ 0 }, &before);

	if (arguments->word_count == 0 && isatty(STDIN_FILENO) &&
	    !has_place(places, or_empty(statement.name)) &&
	    interview(&place, arguments, before, &name) != 0)
		return EXIT_FAILURE;
	if (place.address)
		civic_address_set_what(place.address, 2);
	if (place.address || place.geo)
		statement.place = &place;
	statement.stay = stay;

	status = remember_place(&client, &statement, &result);
	if (status != 0)
		return fail(status, "nothing was remembered: %s", client.why);
	return print_outcome(&client, arguments, result, before);
}

const struct command command_here = {
	.name = "here",
	.words = "[FILE] [NAME=VALUE...]",
	.max_words = INT_MAX,
	.summary = "Say where this network is, and have that remembered",
	.options = OPTIONS(&option_name, &option_once, &option_fixed, &option_whole_network,
			   &option_interface, &option_strict),
	.run = run,
};
