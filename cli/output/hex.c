/* SPDX-License-Identifier: MIT */
#include "cli/output/servers.h"

static int print(UNUSED const struct arguments *arguments, const struct dhcp_option *options,
		 size_t count)
{
	if (count > 1)
		return fail(EXIT_FAILURE,
			    "an address and coordinates are two options; encode them one at a "
			    "time, or for a server with --format");
	print_hex(stdout, options->payload.data, options->payload.size, "");
	putchar('\n');
	return 0;
}

const struct server server_hex = { .name = "hex", .print = print };
