/* SPDX-License-Identifier: MIT */
/* MikroTik RouterOS, from its documented syntax. Not run on a device. */
#include "cli/output/servers.h"

static int print(const struct arguments *arguments, const struct dhcp_option *options, size_t count)
{
	printf("# Then name %s in the dhcp-option of the %s\n", count > 1 ? "them" : "it",
	       arguments->v6 ? "server" : "network");
	for (const struct dhcp_option *option = options; option < options + count; option++) {
		printf("/%s dhcp-server option add name=%s code=%u value=0x",
		       arguments->v6 ? "ipv6" : "ip", option->name ? "civic" : "geoloc",
		       option->code);
		print_hex(stdout, option->payload.data, option->payload.size, "");
		putchar('\n');
	}
	return 0;
}

const struct server server_mikrotik = {
	.name = "mikrotik",
	.check_size = check_unsplit_size,
	.print = print,
};
