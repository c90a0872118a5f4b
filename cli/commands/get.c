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
	printf("Geolocation: %s\r\n\r\n%s", header, part);
	return 0;
}

static void print_warnings(const struct arguments *arguments, const json_object *location)
{
	const json_object *warnings = view_get(location, "warnings");

	for (size_t i = 0; i < view_length(warnings); i++)
		warn(arguments, "%s", view_string_at(warnings, i));
}

static int run(const struct arguments *arguments)
{
	AUTO_CLIENT struct client client = { 0 };
	AUTO(json_object_put) json_object *location = NULL, *document = NULL;
	const char *format = arguments->format;

	int status = client_call(&client, "GetLocation", arguments, &location);
	if (status == 0 && ONE_OF(format, "xml", "pidf", "sip"))
		status =
			client_call(&client, streq(format, "xml") ? "GetCivicAddress" : "GetPidfLo",
				    arguments, &document);
	if (status != 0)
		return status;

	print_warnings(arguments, location);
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
	.options = OPTIONS(&option_lang, &option_all_languages, &option_entity, &option_interface),
	.run = run,
};
