/* SPDX-License-Identifier: MIT */
#include "cli/output/servers.h"

static int check_size(const struct arguments *arguments, size_t size)
{
	if (size > FITS_ETHERNET)
		return warn_of_frame_size(arguments, size);
	if (arguments->v6 || size <= ONE_V4_OPTION)
		return 0;
	return warn(arguments,
		    "at %zu bytes, a udhcpc that asks for the option may get no lease: it ignores "
		    "replies over 628 bytes, and Kea does not keep to a client's limit",
		    size);
}

static int print(UNUSED const struct arguments *arguments, const struct dhcp_option *options,
		 size_t count)
{
	puts("\"option-data\": [");
	for (size_t i = 0; i < count; i++) {
		printf("  { \"code\": %u, \"csv-format\": false, \"data\": \"", options[i].code);
		print_hex(stdout, options[i].payload.data, options[i].payload.size, "");
		puts(i + 1 < count ? "\" }," : "\" }");
	}
	puts("]");
	return 0;
}

const struct server server_kea = { .name = "kea", .check_size = check_size, .print = print };
