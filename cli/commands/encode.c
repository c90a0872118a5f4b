/* SPDX-License-Identifier: MIT */
#include "cli/input/place.h"
#include "common/record.h"

/* Measured with dnsmasq 2.90, Kea 2.2 and ISC dhcpd 4.4; docs/serving.md has the figures. */
#define ONE_V4_OPTION 255
#define DNSMASQ_FITS_576 250
#define DNSMASQ_V6_LINE 334
#define DHCPD_FITS_576 420
#define FITS_ETHERNET 1150

struct option {
	unsigned code;
	const char *name; /* NULL if the servers have none for it */
	struct bytes payload;
};

static int check_dnsmasq(const struct arguments *arguments, size_t size)
{
	if (!arguments->v6 && size > ONE_V4_OPTION)
		return fail(
			EXIT_FAILURE,
			"the option is %zu bytes, and dnsmasq cannot send more than 255 in DHCPv4; "
			"shorten the address, serve it over DHCPv6 (-6), or use Kea or ISC dhcpd",
			size);
	if (arguments->v6 && size > DNSMASQ_V6_LINE)
		return fail(EXIT_FAILURE,
			    "the option is %zu bytes, and a line of dnsmasq's configuration holds "
			    "only 334; "
			    "shorten the address, or use Kea or ISC dhcpd",
			    size);
	if (!arguments->v6 && size > DNSMASQ_FITS_576)
		return warn(arguments,
			    "at %zu bytes, dnsmasq leaves the option out for a client that "
			    "announces no "
			    "maximum message size, such as a stock dhclient or udhcpc",
			    size);
	return 0;
}

static int check_size(const struct arguments *arguments, size_t size)
{
	if (streq(arguments->format, "dnsmasq"))
		return check_dnsmasq(arguments, size);
	if (size > FITS_ETHERNET)
		return warn(arguments,
			    "at %zu bytes the reply may not fit one Ethernet frame; clients that "
			    "ask for the "
			    "option may then get no lease, or no location",
			    size);
	if (arguments->v6 || size <= ONE_V4_OPTION)
		return 0;
	if (streq(arguments->format, "kea"))
		return warn(arguments,
			    "at %zu bytes, a udhcpc that asks for the option may get no lease: it "
			    "ignores "
			    "replies over 628 bytes, and Kea does not keep to a client's limit",
			    size);
	return warn(arguments, "at %zu bytes, udhcpc may get the option cut short%s", size,
		    size > DHCPD_FITS_576
			    ? ", and a client that announces no maximum message size may "
			      "not get it at all"
			    : "");
}

static void print_dnsmasq(const struct option *option, bool v6)
{
	printf("dhcp-option=%s%u,", v6 ? "option6:" : "", option->code);
	print_hex(stdout, option->payload.data, option->payload.size, ":");
	putchar('\n');
}

static void print_dhcpd(const struct option *option, bool v6)
{
	const char *space = v6 ? "dhcp6." : "";

	if (!option->name)
		printf("option %sgeoloc code %u = string;\n", space, option->code);
	printf("option %s%s ", space, option->name ? option->name : "geoloc");
	print_hex(stdout, option->payload.data, option->payload.size, ":");
	puts(";");
}

static void print_kea(const struct option *options, size_t count)
{
	puts("\"option-data\": [");
	for (size_t i = 0; i < count; i++) {
		printf("  { \"code\": %u, \"csv-format\": false, \"data\": \"", options[i].code);
		print_hex(stdout, options[i].payload.data, options[i].payload.size, "");
		puts(i + 1 < count ? "\" }," : "\" }");
	}
	puts("]");
}

static int print_options(const struct arguments *arguments, const struct option *options,
			 size_t count)
{
	const char *format = arguments->format;

	if (!format || streq(format, "hex")) {
		if (count > 1)
			return fail(EXIT_FAILURE,
				    "an address and coordinates are two options; encode them one "
				    "at a time, or for a server with --format");
		print_hex(stdout, options->payload.data, options->payload.size, "");
		putchar('\n');
		return 0;
	}

	if (check_size(arguments, options->payload.size) != 0)
		return EXIT_FAILURE;
	if (streq(format, "kea"))
		print_kea(options, count);
	for (size_t i = 0; i < count && !streq(format, "kea"); i++)
		(streq(format, "dnsmasq") ? print_dnsmasq : print_dhcpd)(&options[i],
									 arguments->v6);
	return 0;
}

int command_encode(const struct arguments *arguments)
{
	AUTO_PLACE struct place place = { 0 };
	AUTO_BYTES struct bytes civic = { 0 };
	enum family family = arguments->v6 ? DHCPV6 : DHCPV4;
	struct option options[2] = { 0 };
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
		options[count++] = (struct option){ option_code(family, OPTION_CIVIC),
						    "geoconf-civic", civic };
	}
	if (place.geo)
		options[count++] =
			(struct option){ option_code(family, OPTION_GEOLOC), NULL, place.payload };
	return print_options(arguments, options, count);
}
