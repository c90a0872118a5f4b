/* SPDX-License-Identifier: MIT */
#include "cli/output/servers.h"

static const struct server *const servers[] = {
	&server_hex,
	&server_dnsmasq,
	&server_kea,
	&server_dhcpd,
};

const struct server *server_at(size_t index)
{
	return index < COUNT_OF(servers) ? servers[index] : NULL;
}

int server_write(const struct arguments *arguments, const struct dhcp_option *options, size_t count)
{
	const struct server *server = servers[0];

	for (size_t i = 0; i < COUNT_OF(servers); i++)
		if (streq(servers[i]->name, arguments->format))
			server = servers[i];
	if (server->check_size && server->check_size(arguments, options->payload.size) != 0)
		return EXIT_FAILURE;
	return server->print(arguments, options, count);
}

int warn_of_frame_size(const struct arguments *arguments, size_t size)
{
	return warn(arguments,
		    "at %zu bytes the reply may not fit one Ethernet frame; clients that ask for "
		    "the option may then get no lease, or no location",
		    size);
}
