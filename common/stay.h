/* SPDX-License-Identifier: MIT */
/*
 * A stay is this link, on this network, since then. A location belongs to one. This is the part
 * that the kernel counts, so that the hook and the daemon work it out alike at any time.
 */
#pragma once

#include <sys/queue.h>

#include "common/link-facts.h"

/* A link, and the links through which its packets leave. */
struct link_node {
	struct link_facts facts;
	struct link_node *lower;
	LIST_HEAD(, link_node) ports;
	LIST_ENTRY(link_node) among_ports;
};

struct stay {
	int ifindex;
	uint32_t carrier_changes;
	uint64_t ports;  /* a bridge or bond keeps its carrier while one of its cables moves */
	uint64_t asleep; /* a sleeping host sees no carrier, so a suspend ends the stay too */
};

struct stay stay_of(const struct link_node *link, uint64_t asleep);
bool same_stay(const struct stay *a, const struct stay *b);

/* The far end of a tunnel is somewhere else, and so is what its DHCP server describes. */
bool is_tunnel(const struct link_facts *link);
/* Whether a port is a way out. A veth is more often a guest. */
bool is_cabled(const struct link_facts *port);
