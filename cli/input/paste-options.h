/* SPDX-License-Identifier: MIT */
/* The options that are looked for in pasted text. */
#pragma once

#define FAULT_SIZE 256 /* of the sentence that says why none was found */

enum {
	CIVIC_OPTION = 99,
	GEOCONF_OPTION = 123,
	GEOLOC_OPTION = 144
};

/* A DHCPv6 code as its DHCPv4 twin; 0 for an option that is none of ours. */
static inline unsigned option_kind(unsigned code)
{
	if (code == CIVIC_OPTION || code == 36)
		return CIVIC_OPTION;
	if (code == GEOLOC_OPTION || code == 63)
		return GEOLOC_OPTION;
	return code == GEOCONF_OPTION ? code : 0;
}
