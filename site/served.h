/* SPDX-License-Identifier: MIT */
/* Finds the row that a DHCP server gives a client, once the table has been exported to it. */
#pragma once

#include "site/match.h"

/* Whatever is unknown is NULL. The texts are spelled as the table keeps them. */
struct site_client {
	const struct subnet *address;
	const char *mac, *circuit_id, *remote_id;
};

/* Goes through the whole table. Of match, it fills in entry and rivals. */
bool site_match_client(const struct site_table *table, const struct site_client *client,
		       struct site_match *match);
