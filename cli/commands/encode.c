/* SPDX-License-Identifier: MIT */
#include "cli/command.h"
#include "cli/input/place.h"
#include "cli/output/servers.h"
#include "common/record.h"

static int run(const struct arguments *arguments)
{
	AUTO_PLACE struct place place = { 0 };
	AUTO_BYTES struct bytes civic = { 0 };
	enum family family = arguments->v6 ? DHCPV6 : DHCPV4;
	struct dhcp_option options[2] = { 0 };
	size_t count = 0;

	int status = place_from_words(&place, arguments);
	if (status != 0)
		return status;

	if (place.address) {
		AUTO(civic_report_free) civic_report *report = must(civic_report_new());

		if (arguments->what >= 0)
			civic_address_set_what(place.address, (unsigned)arguments->what);
		int r = civic_address_encode(place.address, &civic.data, &civic.size, report);
		if (finish_report(arguments, report, r, NULL) != 0)
			return EXIT_FAILURE;
		options[count++] = (struct dhcp_option){ option_code(family, OPTION_CIVIC),
							 "geoconf-civic", civic };
	}
	if (place.geo)
		options[count++] = (struct dhcp_option){ option_code(family, OPTION_GEOLOC), NULL,
							 place.payload };
	return server_write(arguments, options, count);
}

static const char *format_at(size_t index)
{
	return server_at(index) ? server_at(index)->name : NULL;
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
	.words = "[FILE | NAME=VALUE...]",
	.max_words = INT_MAX,
	.summary = "Turn XML, or pairs such as country=US city=Reno, into an option",
	.format_at = format_at,
	.options = OPTIONS(&option_v6, &option_what, &option_strict),
	.run = run,
};
