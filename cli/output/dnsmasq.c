/* SPDX-License-Identifier: MIT */
#include "cli/output/servers.h"

#define FITS_576 250
#define FITS_V6_LINE 334

static int check_size(const struct arguments *arguments, size_t size)
{
	if (!arguments->v6 && size > ONE_V4_OPTION)
		return fail(EXIT_FAILURE,
			    "the option is %zu bytes, and dnsmasq cannot send more than 255 in "
			    "DHCPv4; shorten the address, serve it over DHCPv6 (-6), or use Kea or "
			    "ISC dhcpd",
			    size);
	if (arguments->v6 && size > FITS_V6_LINE)
		return fail(EXIT_FAILURE,
			    "the option is %zu bytes, and a line of dnsmasq's configuration holds "
			    "only 334; shorten the address, or use Kea or ISC dhcpd",
			    size);
	if (!arguments->v6 && size > FITS_576)
		return warn(arguments,
			    "at %zu bytes, dnsmasq leaves the option out for a client that "
			    "announces no maximum message size, such as a stock dhclient or udhcpc",
			    size);
	return 0;
}

static int print(const struct arguments *arguments, const struct dhcp_option *options, size_t count)
{
	for (const struct dhcp_option *option = options; option < options + count; option++) {
		printf("dhcp-option=%s%u,", arguments->v6 ? "option6:" : "", option->code);
		print_hex(stdout, option->payload.data, option->payload.size, ":");
		putchar('\n');
	}
	return 0;
}

const struct server server_dnsmasq = { .name = "dnsmasq",
				       .check_size = check_size,
				       .print = print };
