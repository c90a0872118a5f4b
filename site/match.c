/* SPDX-License-Identifier: MIT */
#include "site/match.h"

#include "site/mac.h"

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

static bool find_switch(const struct site_table *table, const struct site_sighting *sighting,
			enum site_key_kind kind, struct site_entry *entry)
{
	const char *names[] = { sighting->chassis_id, sighting->system_name,
				sighting->management_address };
	char switch_mac[MAC_TEXT_SIZE], port_mac[MAC_TEXT_SIZE];
	const char *port = as_kept(sighting->port_id, port_mac);

	for (size_t i = 0; i < COUNT_OF(names); i++) {
		const char *name = as_kept(names[i], switch_mac);

		if (kind == KEY_PORT ? find(table, kind, port, name, entry)
				     : find(table, kind, name, "", entry))
			return true;
	}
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

static bool same_place(const struct site_table *table, const struct site_entry *a,
		       const struct site_entry *b)
{
	struct site_cells first, second;

	site_table_place(table, a, &first);
	site_table_place(table, b, &second);
	return site_same_place(&first, &second);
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
			   !same_place(table, &entry, &match->entry)) {
			match->rivals[0] = match->entry.row;
			match->rivals[1] = entry.row;
		}
	}
	return longest >= 0;
}

bool site_match(const struct site_table *table, const struct site_sighting *sighting,
		struct site_match *match)
{
	*match = (struct site_match){ 0 };
	return (find_switch(table, sighting, KEY_PORT, &match->entry) ||
		find_access_point(table, sighting->bssid, &match->entry) ||
		find_switch(table, sighting, KEY_SWITCH, &match->entry) ||
		match_subnets(table, sighting, false, match) ||
		match_subnets(table, sighting, true, match)) &&
	       match->rivals[0] == 0;
}
