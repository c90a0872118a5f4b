/* SPDX-License-Identifier: MIT */
/* The default routes of every table, kept from events: a dump takes seconds on a router. */
#pragma once

#include "daemon/host/links.h"

struct route {
	enum family family;
	uint32_t table, metric, nexthop; /* the last is the ID of a nexthop object, or 0 */
	int ifindex;
	union ip_address gateway, source; /* or zero */
	bool multipath;
};

struct routes {
	struct links *links;
	struct route *list;
	size_t count;
	bool only_tunnels[FAMILIES]; /* a VPN has taken them all */
};

int routes_add(struct routes *routes, const struct route *route);
void routes_delete(struct routes *routes, const struct route *route);
/* Deletes those of that family, table and metric. */
void routes_replace(struct routes *routes, const struct route *route);
void routes_clear(struct routes *routes);

/* The kernel sends no event for an IPv4 route that goes with its link, address or nexthop. */
void routes_lose_nexthop(struct routes *routes, uint32_t id, int ifindex, union ip_address gateway);
void routes_lose_link(struct routes *routes, int ifindex, bool deleted);
void routes_lose_address(struct routes *routes, const struct link *link, union ip_address address);

/*
 * A VPN that replaces the default route keeps one to its server, by the gateway that it hides. For
 * host routes in a dump.
 */
void routes_see_next_hop(struct routes *routes, enum family family, int ifindex,
			 union ip_address gateway);

/* Sets the metric, gateway and routed of every link that has changed. */
void routes_update(struct routes *routes);
