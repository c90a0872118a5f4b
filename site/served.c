/* SPDX-License-Identifier: MIT */
#include "site/served.h"

#define SUBNET_RANKS 130 /* none, and the lengths 0 to 128 */

/* From the broadest key to the narrowest */
enum {
	NO_FIT,
	BY_SUBNET,
	BY_REMOTE_ID,
	BY_CIRCUIT_ID,
	BY_BOTH_IDS,
	BY_MAC
};

static unsigned rank_of_key(const struct site_key *key, const struct site_client *client)
{
	switch (key->kind) {
	case KEY_HOST: /* DHCPv6 does not tell it */
		return streq(key->name, client->mac) && !(client->address && client->address->v6)
			       ? BY_MAC
			       : NO_FIT;
	case KEY_CIRCUIT:
		if (!streq(key->name, client->circuit_id))
			return NO_FIT;
		if (key->remote_id)
			return streq(key->remote_id, client->remote_id) ? BY_BOTH_IDS : NO_FIT;
		return BY_CIRCUIT_ID;
	case KEY_REMOTE:
		return streq(key->name, client->remote_id) ? BY_REMOTE_ID : NO_FIT;
	case KEY_SUBNET:
		return client->address ? BY_SUBNET : NO_FIT;
	default:
		return NO_FIT;
	}
}

/* The narrowest key wins, and among equals the longest subnet. 0 if the key does not fit. */
static unsigned rank_of(const struct site_key *key, const struct site_client *client)
{
	unsigned rank = rank_of_key(key, client) * SUBNET_RANKS;
	struct subnet subnet;

	if (rank == 0 || !client->address ||
	    !subnet_parse(&subnet, key->kind == KEY_SUBNET ? key->name : key->within))
		return rank;
	return subnet_contains(&subnet, client->address) ? rank + 1 + subnet.length : 0;
}

bool site_match_client(const struct site_table *table, const struct site_client *client,
		       struct site_match *match)
{
	struct site_entry entry;
	unsigned best = 0;

	*match = (struct site_match){ 0 };
	for (size_t cursor = 0; site_table_next(table, &cursor, &entry);) {
		unsigned rank = rank_of(&entry.key, client);

		if (rank > best) {
			best = rank;
			*match = (struct site_match){ .entry = entry };
		} else if (rank == best && rank > 0 &&
			   !site_table_same_place(table, &entry, &match->entry)) {
			match->rivals[0] = match->entry.row;
			match->rivals[1] = entry.row;
		}
	}
	return best > 0 && match->rivals[0] == 0;
}
