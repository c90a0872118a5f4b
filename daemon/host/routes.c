/* SPDX-License-Identifier: MIT */
#include "daemon/host/routes.h"

#include <errno.h>
#include <linux/rtnetlink.h>

#include "common/clock.h"

static void touch(const struct routes *routes, const struct route *route)
{
	struct link *link = link_find(routes->links, route->ifindex);

	if (link)
		link_touch(link);
}

static void drop(struct routes *routes, size_t index)
{
	touch(routes, &routes->list[index]);
	routes->list[index] = routes->list[--routes->count];
}

static bool same_slot(const struct route *a, const struct route *b)
{
	return a->family == b->family && a->table == b->table && a->metric == b->metric;
}

void routes_delete(struct routes *routes, const struct route *route)
{
	for (size_t i = routes->count; i-- > 0;)
		if (same_slot(&routes->list[i], route) &&
		    routes->list[i].ifindex == route->ifindex &&
		    same_ip(routes->list[i].gateway, route->gateway))
			drop(routes, i);
}

int routes_add(struct routes *routes, const struct route *route)
{
	routes_delete(routes, route);
	if (!GROW(routes->list, routes->count))
		return -ENOMEM;
	routes->list[routes->count++] = *route;
	touch(routes, route);
	return 0;
}

void routes_replace(struct routes *routes, const struct route *route)
{
	for (size_t i = routes->count; i-- > 0;)
		if (same_slot(&routes->list[i], route))
			drop(routes, i);
}

void routes_clear(struct routes *routes)
{
	while (routes->count > 0)
		drop(routes, 0);
	free(TAKE(routes->list));
}

void routes_lose_link(struct routes *routes, int ifindex, bool deleted)
{
	/* One path of several only rests while its link is down, and returns without an event. */
	for (size_t i = routes->count; i-- > 0;)
		if (routes->list[i].ifindex == ifindex && (deleted || !routes->list[i].multipath))
			drop(routes, i);
}

void routes_lose_nexthop(struct routes *routes, uint32_t id, int ifindex, union ip_address gateway)
{
	/* A route names a group, and not its members. */
	for (size_t i = routes->count; i-- > 0;) {
		const struct route *route = &routes->list[i];

		if (route->nexthop == id ||
		    (route->nexthop != 0 && route->multipath && route->ifindex == ifindex &&
		     same_ip(route->gateway, gateway)))
			drop(routes, i);
	}
}

void routes_see_next_hop(struct routes *routes, enum family family, int ifindex,
			 union ip_address gateway)
{
	struct link *link = link_find(routes->links, ifindex);

	if (link && ip_is_zero(link->next_hop[family]))
		link->next_hop[family] = gateway;
}

void routes_lose_address(struct routes *routes, const struct link *link, union ip_address address)
{
	bool was_last = !addresses_have_global(&link->addresses, IPV4);

	for (size_t i = routes->count; i-- > 0;) {
		const struct route *route = &routes->list[i];

		if (route->family == IPV4 &&
		    (same_ip(route->source, address) ||
		     (was_last && route->ifindex == link->row.ifindex && !route->multipath)))
			drop(routes, i);
	}
}

static bool only_tunnels_have_routes(const struct routes *routes, enum family family)
{
	bool any = false;

	for (size_t i = 0; i < routes->count; i++) {
		const struct link *link = link_find(routes->links, routes->list[i].ifindex);

		if (!link || routes->list[i].family != family)
			continue;
		if (!link->tunnel)
			return false;
		any = true;
	}
	return any;
}

static void update_link(const struct routes *routes, struct link *link, enum family family)
{
	const struct route *best = NULL;

	link->metric[family] = NO_ROUTE;
	for (size_t i = 0; i < routes->count; i++) {
		const struct route *route = &routes->list[i];

		if (route->family != family || route->ifindex != link->row.ifindex)
			continue;
		if (route->table == RT_TABLE_MAIN)
			link->metric[family] = earlier(link->metric[family], route->metric);
		if (!best || route->metric < best->metric)
			best = route;
	}

	if (!addresses_source(&link->addresses, family)) {
		link->routed[family] = false;
		link->gateway[family] = link->next_hop[family] = (union ip_address){ 0 };
	}
	if (best)
		link->gateway[family] = best->gateway;
	if (best || (routes->only_tunnels[family] && !link_is_inward(link) &&
		     addresses_have_global(&link->addresses, family)))
		link->routed[family] = true;
}

void routes_update(struct routes *routes)
{
	struct link *link;

	FOR_EACH_FAMILY (family) {
		bool only_tunnels = only_tunnels_have_routes(routes, family);

		if (only_tunnels && !routes->only_tunnels[family])
			FOR_EACH_ROW (struct link, any, &routes->links->table)
				link_touch(any);
		routes->only_tunnels[family] = only_tunnels;
		LIST_FOREACH (link, &routes->links->changed, among_changed)
			update_link(routes, link, family);
	}
}
