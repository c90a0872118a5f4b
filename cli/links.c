/* SPDX-License-Identifier: MIT */
#include "cli/links.h"

const char *source_title(const json_object *entry)
{
	static const char *const titles[][2] = {
		{ "dhcpv4", "DHCPv4" },   { "dhcpv6", "DHCPv6" },
		{ "lldp", "LLDP-MED" },   { "remembered", "a remembered place" },
		{ "site", "site table" },
	};
	const char *source = view_string(entry, "source");

	for (size_t i = 0; i < COUNT_OF(titles); i++)
		if (streq(titles[i][0], source))
			return titles[i][1];
	return source;
}

char *attachment_of(const json_object *entry)
{
	if (view_get(entry, "access_point"))
		return text_of("access point %s", view_string(entry, "access_point"));
	if (!view_get(entry, "switch_id"))
		return NULL;
	return text_of("switch %s, port %s", view_string(entry, "switch_id"),
		       view_string(entry, "switch_port"));
}
