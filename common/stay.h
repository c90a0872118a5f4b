/* SPDX-License-Identifier: MIT */
/*
 * A stay is this link, on this network, since then. A location belongs to one. Its stamp is the
 * part that the kernel counts, so that the hook and the daemon work it out alike at any time.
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

/* The kernel's MAX_NEST_DEV. */
#define MAX_STACK_DEPTH 8

/* A sleeping host sees no carrier, so a suspend ends every stay. */
struct sleep {
	uint64_t time;  /* since boot */
	uint64_t count; /* from 1, or 0 if unknown. s2idle may leave the clocks running. */
};

struct stay_stamp {
	int ifindex;
	uint32_t carrier_changes;
	uint64_t path;  /* a digest of the link and all that it leaves by, or 0 if unknown */
	uint64_t ports; /* one level of that, for records that have no path */
	struct sleep sleep;
};

struct stay_stamp stay_stamp_of(const struct link_node *link, struct sleep sleep);
bool same_stamp(const struct stay_stamp *a, const struct stay_stamp *b);

/* The descriptor is for sleep_so_far(), which takes a negative one too. */
int sleep_counter_open(void);
struct sleep sleep_so_far(int counter);
bool same_sleep(struct sleep a, struct sleep b);

/* The far end of a tunnel is somewhere else, and so is what its DHCP server describes. */
bool is_tunnel(const struct link_facts *link);
/* A bridge's veth is more often a container's than the way out. */
bool is_guest(const struct link_facts *master, const struct link_facts *port);
/* Whether the master's packets leave by this port now, to somewhere near. */
bool is_way_out(const struct link_facts *master, const struct link_facts *port);
