/* SPDX-License-Identifier: MIT */
#include "cli/output/servers.h"

#define FITS_576 420

static int check_size(const struct arguments *arguments, size_t size)
{
	if (size > FITS_ETHERNET)
		return warn_of_frame_size(arguments, size);
	if (arguments->v6 || size <= ONE_V4_OPTION)
		return 0;
	return warn(arguments, "at %zu bytes, udhcpc may get the option cut short%s", size,
		    size > FITS_576 ? ", and a client that announces no maximum message size may "
				      "not get it at all"
				    : "");
}

static int print(const struct arguments *arguments, const struct dhcp_option *options, size_t count)
{
	const char *space = arguments->v6 ? "dhcp6." : "";

	for (const struct dhcp_option *option = options; option < options + count; option++) {
		if (!option->name)
			printf("option %sgeoloc code %u = string;\n", space, option->code);
		printf("option %s%s ", space, option->name ? option->name : "geoloc");
		print_hex(stdout, option->payload.data, option->payload.size, ":");
		puts(";");
	}
	return 0;
}

const struct server server_dhcpd = { .name = "dhcpd", .check_size = check_size, .print = print };
