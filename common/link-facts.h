/* SPDX-License-Identifier: MIT */
/* What rtnetlink says of one link. Read without libnl, which is too slow to load in the hook. */
#pragma once

#include <linux/netlink.h>
#include <net/ethernet.h>
#include <net/if.h>

#include "common/util.h"

struct link_facts {
	int ifindex;
	int master, lower; /* its bridge or bond, and the link that it is stacked on; or 0 */
	int active_port;   /* of a bond that uses one at a time; or 0 */
	bool is_spare;     /* its bond keeps it in reserve */
	char name[IF_NAMESIZE];
	char kind[16]; /* "" for a card */
	unsigned arp_type, flags, mtu;
	uint8_t mac[ETH_ALEN];
	bool has_mac;
	uint32_t carrier_changes;
};

/* Reads a whole RTM_NEWLINK or RTM_DELLINK. False if that does not describe the link itself. */
bool link_facts_read(const struct nlmsghdr *message, struct link_facts *facts);
