/* SPDX-License-Identifier: MIT */
#include "cli/command.h"
#include "cli/output/servers.h"
#include "cli/output/xml.h"
#include "common/record.h"

static int print_xml(const struct place *place, const struct arguments *arguments)
{
	AUTO_FREE char *xml = NULL;

	int status = place_to_xml(place, arguments, &xml);
	if (status == 0)
		fputs(xml, stdout);
	return status;
}

static int run(const struct arguments *arguments)
{
	AUTO_PLACE struct place place = { 0 };
	AUTO_BYTES struct bytes civic = { 0 };
	enum family family = arguments->v6 ? DHCPV6 : DHCPV4;
	struct dhcp_option options[2] = { 0 };
	size_t count = 0;

	int status = place_from_words(&place, arguments, false);
	if (status != 0)
		return status;
	if (place.address && arguments->what >= 0)
		civic_address_set_what(place.address, (unsigned)arguments->what);
	if (streq(arguments->format, "xml"))
		return print_xml(&place, arguments);

	/* Bare hex is one option, and a document may well hold both. */
	bool address_only = place.from_xml && place.address && place.geo &&
			    ONE_OF(or_empty(arguments->format), "", "hex");
	if (address_only &&
	    warn(arguments, "the coordinates were left out: they are an option of their "
			    "own, which a server's --format includes") != 0)
		return EXIT_FAILURE;

	if (place.address) {
		AUTO(civic_report_free) civic_report *report = must(civic_report_new());

		int r = civic_address_encode(place.address, &civic.data, &civic.size, report);
		if (finish_report(arguments, report, r, NULL) != 0)
			return EXIT_FAILURE;
		options[count++] = (struct dhcp_option){ option_code(family, OPTION_CIVIC),
							 "geoconf-civic", civic };
	}
	if (place.geo && !address_only)
		options[count++] = (struct dhcp_option){ option_code(family, OPTION_GEOLOC), NULL,
							 place.payload };
	return server_write(arguments, options, count);
}

static const char *format_at(size_t index)
{
	if (server_at(index))
		return server_at(index)->name;
	return server_at(index - 1) ? "xml" : NULL;
}

static int read_what(struct arguments *arguments, const char *value)
{
	uint64_t what;

	if (!parse_number(value, &what) || what > 2)
		return fail(EXIT_USAGE, "--what takes 0, 1 or 2");
	arguments->what = (int)what;
	return 0;
}

static const struct command_option option_what = { "what", "0|1|2", .read = read_what };

const struct command command_encode = {
	.name = "encode",
	.words = "[FILE] [NAME=VALUE...]",
	.max_words = INT_MAX,
	.summary = "Turn XML, or pairs such as country=US city=Reno, into an option",
	.format_at = format_at,
	.options = OPTIONS(&option_v6, &option_what, &option_strict),
	.run = run,
};
