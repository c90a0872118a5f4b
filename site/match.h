/* SPDX-License-Identifier: MIT */
/* Finds the row for what a host sees on one link, in a few look-ups whatever the table's size. */
#pragma once

#include "site/table.h"

struct site_network {
	struct subnet address;   /* one of the host's own; its length does not count */
	const char *gateway_mac; /* of the router for that address; NULL if unknown */
};

/* Whatever is unknown is NULL. Hardware addresses may have any spelling. */
struct site_sighting {
	const char *chassis_id, *system_name, *management_address, *port_id; /* from LLDP */
	const char *port_description;
	const char *bssid;
	const struct site_network *networks;
	size_t network_count;
};

struct site_match {
	struct site_entry entry; /* its key's kind says how narrow the match is */
	bool port_is_unlisted;   /* the switch has rows for ports, and none is for this one */
	/* Without a match, these say why. Each is a row, or 0. */
	unsigned lacks_gateway; /* has the host's private subnet, but no gateway-mac */
	unsigned rivals[2];     /* fit two of the host's networks, and give different places */
};

/* A port or an access point wins over a whole switch, and that over the longest subnet. */
bool site_match(const struct site_table *table, const struct site_sighting *sighting,
		struct site_match *match);

/* The narrowest row for one port of a switch, which is named as in the table. */
bool site_match_port(const struct site_table *table, const char *switch_name, const char *port,
		     struct site_entry *entry);

/* The same in detail. */
struct site_port_match {
	struct site_entry entry;
	unsigned width;  /* as in struct port_fit; 0 without an entry */
	unsigned rival;  /* a row that is as narrow, with a different place; or 0 */
	bool is_literal; /* the entry is spelled as the port is, which beats an abbreviation */
	bool is_tied;    /* with the rival, so that neither is believed */
};
struct site_port_match site_port_rows(const struct site_table *table, const char *switch_name,
				      const char *port);
