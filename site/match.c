/* SPDX-License-Identifier: MIT */
#include "site/match.h"

#include "site/mac.h"
#include "site/ports.h"

static bool find(const struct site_table *table, enum site_key_kind kind, const char *name,
		 const char *within, struct site_entry *entry)
{
	return !is_empty(name) && within &&
	       site_table_find(table, &(struct site_key){ kind, name, within, NULL }, entry);
}

static const char *as_kept(const char *name, char mac[MAC_TEXT_SIZE])
{
	return name && mac_parse(name, mac) ? mac : name;
}

/* The names by which the table knows a switch, best first. */
struct switch_names {
	const char *items[3];
	size_t count;
	char kept[3][SHORT_NAME_SIZE];
};

static bool is_known(const struct site_table *table, const char *name)
{
	struct site_entry entry;

	return find(table, KEY_SWITCH, name, "", &entry) ||
	       find(table, KEY_HAS_PORTS, name, "", &entry);
}

/* A short name and a domain name stand for each other, but two domain names never do. */
static const char *other_form(const struct site_table *table, const char *name,
			      char short_name[SHORT_NAME_SIZE])
{
	struct site_entry only, second;
	size_t cursor = 0;

	if (site_short_name(name, short_name))
		return is_known(table, short_name) ? short_name : NULL;
	return site_table_next_full_name(table, name, &cursor, &only) &&
			       !site_table_next_full_name(table, name, &cursor, &second)
		       ? only.key.within
		       : NULL;
}

static void name_switch(const struct site_table *table, const struct site_sighting *sighting,
			struct switch_names *names)
{
	const char *sent[] = { sighting->chassis_id, sighting->system_name,
			       sighting->management_address };

	names->count = 0;
	for (size_t i = 0; i < COUNT_OF(sent); i++) {
		const char *name = as_kept(sent[i], names->kept[i]);

		if (is_known(table, name)) {
			names->items[names->count++] = name;
			sent[i] = NULL;
		}
	}
	for (size_t i = 0; i < COUNT_OF(sent); i++) {
		const char *name = sent[i] ? other_form(table, sent[i], names->kept[i]) : NULL;

		if (name)
			names->items[names->count++] = name;
	}
}

static void consider_port(const struct site_table *table, const struct site_entry *entry,
			  const char *port, struct site_port_match *best)
{
	struct port_fit fit = port_fit(entry->key.name, port);

	if (fit.width == 0 || (best->width > 0 && fit.width > best->width))
		return;
	if (best->width == 0 || fit.width < best->width) {
		*best = (struct site_port_match){ *entry, fit.width, .is_literal = fit.is_literal };
		return;
	}
	if (!site_table_same_place(table, entry, &best->entry)) {
		best->rival = fit.is_literal && !best->is_literal ? best->entry.row : entry->row;
		best->is_tied =
			best->is_literal ? best->is_tied || fit.is_literal : !fit.is_literal;
	}
	if (fit.is_literal && !best->is_literal) {
		best->entry = *entry;
		best->is_literal = true;
		best->is_tied = false;
	}
}

struct site_port_match site_port_rows(const struct site_table *table, const char *switch_name,
				      const char *port)
{
	struct site_port_match best = { .width = 0 };
	char group[PORT_NAME_SIZE];
	struct site_entry entry;

	/* A switch may well have a port that is named 1-2. */
	if (find(table, KEY_PORT, port, switch_name, &entry))
		consider_port(table, &entry, port, &best);
	for (size_t i = 0; i < PORT_GROUPS; i++) {
		port_group_of_name(port, i, group);
		for (size_t cursor = 0;
		     site_table_next_port(table, switch_name, group, &cursor, &entry);)
			consider_port(table, &entry, port, &best);
	}
	return best;
}

static bool is_decided(const struct site_port_match *match)
{
	return match->width > 0 && !match->is_tied;
}

bool site_match_port(const struct site_table *table, const char *switch_name, const char *port,
		     struct site_entry *entry)
{
	struct site_port_match match = site_port_rows(table, switch_name, port);

	*entry = match.entry;
	return is_decided(&match);
}

/*
 * The Port ID may be a MAC address or an SNMP index, and the name then stands in the Port
 * Description. But that is free text: beside the ID "7", the description "12" is no port 12.
 */
static bool find_port(const struct site_table *table, const struct switch_names *names,
		      const struct site_sighting *sighting, struct site_entry *entry)
{
	char mac[MAC_TEXT_SIZE];
	const char *ports[] = { as_kept(sighting->port_id, mac), sighting->port_description };
	struct site_port_match best = { .width = 0 };

	if (ports[0] && ports[1] && is_another_port(ports[0], ports[1]))
		ports[1] = NULL;
	for (size_t p = 0; p < COUNT_OF(ports); p++) {
		for (size_t i = 0; i < names->count && !is_empty(ports[p]); i++) {
			struct site_port_match match =
				site_port_rows(table, names->items[i], ports[p]);

			if (match.width > 0 && (best.width == 0 || match.width < best.width))
				best = match;
		}
	}
	if (is_decided(&best))
		*entry = best.entry;
	return is_decided(&best);
}

static bool find_switch(const struct site_table *table, const struct switch_names *names,
			enum site_key_kind kind, struct site_entry *entry)
{
	for (size_t i = 0; i < names->count; i++)
		if (find(table, kind, names->items[i], "", entry))
			return true;
	return false;
}

static bool find_access_point(const struct site_table *table, const char *bssid,
			      struct site_entry *entry)
{
	char pattern[MAC_TEXT_SIZE];

	if (!bssid || !mac_parse(bssid, pattern))
		return false;
	for (size_t digits = MAC_DIGITS; !find(table, KEY_ACCESS_POINT, pattern, "", entry);) {
		if (digits == MAC_PATTERN_MIN_DIGITS)
			return false;
		mac_keep_digits(pattern, --digits);
	}
	return true;
}

/* Returns the length of the subnet that was found, or -1. */
static int find_subnet(const struct site_table *table, const struct site_network *network,
		       struct site_entry *entry, unsigned *lacks_gateway)
{
	const struct subnet address =
		subnet_around(&network->address, network->address.v6 ? 128 : 32);
	char text[SUBNET_TEXT_SIZE], mac[MAC_TEXT_SIZE];
	const char *gateway =
		network->gateway_mac && mac_parse(network->gateway_mac, mac) ? mac : NULL;

	for (int length = (int)address.length; length >= 0; length--) {
		if (!site_table_has_subnets(table, address.v6, (unsigned)length))
			continue;

		struct subnet subnet = subnet_around(&address, (unsigned)length);
		if (find(table, KEY_SUBNET, subnet_format(&subnet, text), gateway, entry))
			return length;
		if (!find(table, KEY_SUBNET, text, "", entry))
			continue;
		if (!subnet_is_private(&address))
			return length;
		*lacks_gateway = *lacks_gateway ?: entry->row;
	}
	return -1;
}

/* Lengths do not compare across families. As with DHCP, IPv4 goes first. */
static bool match_subnets(const struct site_table *table, const struct site_sighting *sighting,
			  bool v6, struct site_match *match)
{
	int longest = -1;

	for (size_t i = 0; i < sighting->network_count; i++) {
		const struct site_network *network = &sighting->networks[i];
		struct site_entry entry;
		int length = network->address.v6 == v6
				     ? find_subnet(table, network, &entry, &match->lacks_gateway)
				     : -1;

		if (length > longest) {
			longest = length;
			match->entry = entry;
			match->rivals[0] = match->rivals[1] = 0;
		} else if (length == longest && length >= 0 &&
			   !site_table_same_place(table, &entry, &match->entry)) {
			match->rivals[0] = match->entry.row;
			match->rivals[1] = entry.row;
		}
	}
	return longest >= 0;
}

bool site_match(const struct site_table *table, const struct site_sighting *sighting,
		struct site_match *match)
{
	struct switch_names names;
	struct site_entry any_port;

	*match = (struct site_match){ 0 };
	name_switch(table, sighting, &names);
	if (find_port(table, &names, sighting, &match->entry) ||
	    find_access_point(table, sighting->bssid, &match->entry))
		return true;

	match->port_is_unlisted = (sighting->port_id || sighting->port_description) &&
				  find_switch(table, &names, KEY_HAS_PORTS, &any_port);
	return (find_switch(table, &names, KEY_SWITCH, &match->entry) ||
		match_subnets(table, sighting, false, match) ||
		match_subnets(table, sighting, true, match)) &&
	       match->rivals[0] == 0;
}
