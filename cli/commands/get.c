/* SPDX-License-Identifier: MIT */
#include <errno.h>
#include <inttypes.h>
#include <sys/random.h>

#include "cli/client.h"
#include "cli/command.h"

static int print_sip(const char *pidf)
{
	AUTO_FREE char *header = NULL, *part = NULL;
	uint64_t random[2];

	/* Unique, as RFC 2392 §2 asks, and without the host's name. */
	if (getrandom(random, sizeof(random), 0) != sizeof(random))
		return fail(EXIT_FAILURE, "cannot make a Content-ID: %s", strerror(errno));
	AUTO_FREE char *id =
		text_of("%016" PRIx64 "%016" PRIx64 "@civicd.invalid", random[0], random[1]);

	int r = civic_sip_geolocation(id, &header);
	if (r == 0)
		r = civic_sip_body_part(id, pidf, &part);
	if (r < 0)
		return fail(EXIT_FAILURE, "cannot write the SIP parts: %s", strerror(-r));
	printf("Geolocation: %s\r\nGeolocation-Routing: yes\r\n\r\n%s", header, part);
	return 0;
}

static void print_warnings(const struct arguments *arguments, const json_object *location)
{
	const json_object *warnings = view_get(location, "warnings");

	for (size_t i = 0; i < view_length(warnings); i++)
		warn(arguments, "%s", view_string_at(warnings, i));
}

static const char *value_name;
static const struct command_option option_value = { "value", "ELEMENT", .text = &value_name };

/* Those of the JSON form that hold one value. */
static bool is_key(const char *name)
{
	return ONE_OF(name, "source", "interface", "what", "country", "formatted", "payload",
		      "received", "expires", "latitude", "longitude", "altitude", "accuracy",
		      "lost_server", "access_domain", "switch_id", "switch_port", "access_point",
		      "elin", "place_id", "site_row");
}

static json_object *find_element(const json_object *location, const char *name)
{
	const json_object *elements = view_get(location, "elements");
	const civic_kind *kind = civic_kind_find(name);
	AUTO_FREE char *wanted =
		kind ? text_of("{%s}%s", civic_kind_namespace(kind), civic_kind_name(kind))
		     : text_of("%s", name);

	for (size_t i = 0; i < view_length(elements); i++) {
		const json_object *element = json_object_array_get_idx(elements, i);
		AUTO_FREE char *full = text_of("{%s}%s", view_string(element, "namespace"),
					       view_string(element, "name"));

		if (streq(full, wanted))
			return view_get(element, "value");
	}
	/* Coordinates may come with a floor of their own. */
	return streq(name, "floor") ? view_get(location, name) : NULL;
}

static int print_value(const json_object *location, const char *name)
{
	json_object *value = is_key(name) ? view_get(location, name) : find_element(location, name);

	if (!value || !*json_object_get_string(value))
		return fail(EXIT_NO_LOCATION, "the location has no %s", name);
	if (json_object_is_type(value, json_type_double))
		print_line("%.10g", json_object_get_double(value));
	else
		print_line("%s", json_object_get_string(value));
	return 0;
}

static int run(const struct arguments *arguments)
{
	AUTO_CLIENT struct client client = { 0 };
	AUTO(json_object_put) json_object *location = NULL, *document = NULL;
	const char *format = arguments->format;

	if (value_name && format)
		return fail(EXIT_USAGE, "give --value or --format, not both");
	if (value_name && !is_key(value_name) && !civic_kind_find(value_name) && *value_name != '{')
		return fail(EXIT_USAGE,
			    "\"%s\" is neither a name from \"civicctl elements\" nor a key of "
			    "--format json",
			    value_name);

	int status = client_call(&client, "GetLocation", arguments, &location);
	if (status == 0 && ONE_OF(format, "xml", "pidf", "sip"))
		status =
			client_call(&client, streq(format, "xml") ? "GetCivicAddress" : "GetPidfLo",
				    arguments, &document);
	if (status != 0)
		return status;

	print_warnings(arguments, location);
	if (value_name)
		return print_value(location, value_name);
	if (streq(format, "sip"))
		return print_sip(json_object_get_string(document));
	if (document)
		fputs(json_object_get_string(document), stdout);
	else if (streq(format, "json"))
		view_print_json(location, false);
	else
		view_print_table(location);
	return 0;
}

const struct command command_get = {
	.name = "get",
	.summary = "Print the location for a script or a call",
	.formats = FORMATS("text", "json", "xml", "pidf", "sip"),
	.options = OPTIONS(&option_lang, &option_all_languages, &option_entity, &option_interface,
			   &option_value),
	.run = run,
};
