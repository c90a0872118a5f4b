/* SPDX-License-Identifier: MIT */
#include "cli/output/servers.h"

static const struct server *const servers[] = {
	&server_hex,   &server_dnsmasq, &server_kea,   &server_dhcpd, &server_windows,
	&server_lldpd, &server_cisco,   &server_junos, &server_aruba, &server_mikrotik,
};

const struct server *server_at(size_t index)
{
	for (size_t i = 0; i < COUNT_OF(servers); i++)
		if (servers[i]->print && index-- == 0)
			return servers[i];
	return NULL;
}

const struct server *exporter_at(size_t index)
{
	for (size_t i = 0; i < COUNT_OF(servers); i++)
		if (servers[i]->export && index-- == 0)
			return servers[i];
	return NULL;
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

int check_unsplit_size(const struct arguments *arguments, size_t size)
{
	if (!arguments->v6 && size > ONE_V4_OPTION)
		return fail(
			EXIT_FAILURE,
			"the option is %zu bytes, and this server is not known to send more than "
			"255 in DHCPv4; shorten the address, or use Kea or ISC dhcpd",
			size);
	return size > FITS_ETHERNET ? warn_of_frame_size(arguments, size) : 0;
}
