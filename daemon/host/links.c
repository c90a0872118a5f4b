/* SPDX-License-Identifier: MIT */
#include "daemon/host/links.h"

#include "common/clock.h"

#ifndef IFF_LOWER_UP
#define IFF_LOWER_UP 0x10000
#endif

#define LINK_OF(pointer) CONTAINER_OF(pointer, struct link, node)

struct link *link_find(const struct links *links, int ifindex)
{
	return table_find(&links->table, ifindex);
}

struct link *link_find_by_name(const struct links *links, const char *name)
{
	FOR_EACH_ROW (struct link, link, &links->table)
		if (streq(link->name, name))
			return link;
	return NULL;
}

void link_touch(struct link *link)
{
	if (!link->changed)
		LIST_INSERT_HEAD(&link->all->changed, link, among_changed);
	link->changed = true;
}

void link_renew(struct link *link)
{
	FOR_EACH_FAMILY (family)
		link->renewals[family]++;
	link_touch(link);
}

static void untouch(struct link *link)
{
	if (link->changed)
		LIST_REMOVE(link, among_changed);
	link->changed = false;
}

void links_settle(struct links *links, uint64_t now)
{
	links->settled = now;
	while (!LIST_EMPTY(&links->changed))
		untouch(LIST_FIRST(&links->changed));
}

static bool leads_into_tunnel(const struct link *link)
{
	const struct link_node *port;
	bool has_tunnel = false;

	if (matches_any(link->all->allowed_tunnels, link->name))
		return false;
	if (is_tunnel(&link->node.facts) || (link->node.lower && LINK_OF(link->node.lower)->tunnel))
		return true;

	LIST_FOREACH (port, &link->node.ports, among_ports) {
		if (LINK_OF(port)->tunnel)
			has_tunnel = true;
		else if (LINK_OF(port)->carrier && !is_guest(&link->node.facts, &port->facts))
			return false;
	}
	return has_tunnel;
}

/* Works out what follows from the link and those beneath it. */
static void review(struct link *link, unsigned depth)
{
	struct links *links = link->all;
	struct link *upper;

	link->ignored = matches_any(links->ignored, link->name);
	link->tunnel = leads_into_tunnel(link);
	link_touch(link);
	if (links->observer)
		links->observer->changed(link);

	if (depth == MAX_STACK_DEPTH)
		return;
	if (link->master && !is_guest(&link->master->node.facts, &link->node.facts))
		review(link->master, depth + 1);
	LIST_FOREACH (upper, &link->uppers, among_uppers)
		review(upper, depth + 1);
}

void link_touch_above(struct link *link)
{
	review(link, 0);
}

void link_set_access_point(struct link *link, const struct access_point *point)
{
	struct access_point *own = &link->access_point;

	if (point->count == own->count &&
	    memcmp(point->addresses, own->addresses, point->count * ETH_ALEN) == 0)
		return;
	*own = *point;
	own->changed = clock_usec(CLOCK_BOOTTIME);
	link_touch(link);
}

bool link_is_cable(const struct link *link)
{
	return link_is_team(link) || (!link->node.lower && LIST_EMPTY(&link->node.ports));
}

static void visit_cables(const struct link_node *node, cable_visitor *visit, void *userdata,
			 unsigned depth)
{
	const struct link_node *port;

	if (!LINK_OF(node)->carrier || depth > MAX_STACK_DEPTH)
		return;
	if (link_is_cable(LINK_OF(node))) {
		visit(LINK_OF(node), userdata);
		return;
	}
	if (node->lower)
		visit_cables(node->lower, visit, userdata, depth + 1);
	LIST_FOREACH (port, &node->ports, among_ports)
		if (is_way_out(&node->facts, &port->facts))
			visit_cables(port, visit, userdata, depth + 1);
}

void link_visit_cables(const struct link *link, cable_visitor *visit, void *userdata)
{
	visit_cables(&link->node, visit, userdata, 0);
}

static bool has_address(const struct link *link)
{
	return addresses_have_global(&link->addresses, IPV4) ||
	       addresses_have_global(&link->addresses, IPV6);
}

bool link_is_active(const struct link *link)
{
	return link->carrier &&
	       (!link->master || (is_way_out(&link->master->node.facts, &link->node.facts) &&
				  !link_is_team(link->master)));
}

static bool is_in_use(const struct link *link, unsigned depth)
{
	const struct link *upper;

	if (has_address(link))
		return true;
	if (depth == MAX_STACK_DEPTH)
		return false;
	LIST_FOREACH (upper, &link->uppers, among_uppers)
		if (upper->carrier && is_in_use(upper, depth + 1))
			return true;
	return link->master && link_is_active(link) && is_in_use(link->master, depth + 1);
}

bool link_is_in_use(const struct link *link)
{
	return is_in_use(link, 0);
}

bool link_speaks_for_cable(const struct link *link)
{
	return has_address(link) ||
	       (link_is_cable(link) && link_is_active(link) && !link_is_in_use(link));
}

static void touch_beneath(struct link *link, unsigned depth)
{
	const struct link_node *port;

	link_touch(link);
	if (depth == MAX_STACK_DEPTH)
		return;
	if (link->node.lower)
		touch_beneath(LINK_OF(link->node.lower), depth + 1);
	LIST_FOREACH (port, &link->node.ports, among_ports)
		if (!is_guest(&link->node.facts, &port->facts) && !is_tunnel(&port->facts))
			touch_beneath(LINK_OF(port), depth + 1);
}

void link_touch_stack(struct link *link)
{
	touch_beneath(link, 0);
}

bool link_is_inward(const struct link *link)
{
	const struct link_node *port;

	LIST_FOREACH (port, &link->node.ports, among_ports)
		if (is_way_out(&link->node.facts, &port->facts))
			return false;
	return streq(link->node.facts.kind, "bridge");
}

static void set_master(struct link *link, struct link *master)
{
	struct link *old = link->master;

	if (master == old)
		return;
	if (old)
		LIST_REMOVE(&link->node, among_ports);
	if (master)
		LIST_INSERT_HEAD(&master->node.ports, &link->node, among_ports);
	link->master = master;
	if (old && !is_guest(&old->node.facts, &link->node.facts))
		review(old, 0);
}

static void set_lower(struct link *link, struct link *lower)
{
	if (link->node.lower)
		LIST_REMOVE(link, among_uppers);
	if (lower)
		LIST_INSERT_HEAD(&lower->uppers, link, among_uppers);
	link->node.lower = lower ? &lower->node : NULL;
}

static void stack(struct link *link)
{
	set_master(link, link_find(link->all, link->node.facts.master));
	set_lower(link, link_find(link->all, link->node.facts.lower));
}

void links_review(struct links *links)
{
	FOR_EACH_ROW (struct link, link, &links->table)
		stack(link);
	FOR_EACH_ROW (struct link, link, &links->table)
		review(link, 0);
}

void link_set_facts(struct link *link, const struct link_facts *facts)
{
	bool carrier = (facts->flags & IFF_UP) && (facts->flags & IFF_LOWER_UP);
	bool counted = facts->carrier_changes != link->node.facts.carrier_changes;
	bool lost = link->carrier && !carrier;

	if (facts->active_port != link->node.facts.active_port || carrier != link->carrier)
		link_touch_stack(link);
	link->node.facts = *facts;
	stpcpy(link->name, facts->name);
	escape_text(link->label, sizeof(link->label), link->name);
	link->loopback = facts->flags & IFF_LOOPBACK;
	link->running = facts->flags & IFF_RUNNING;
	link->carrier = carrier;
	stack(link);
	review(link, 0);

	/* A guest's port does not move its bridge, but it may be the way to the server. */
	if ((lost || counted) && link->master && !is_tunnel(facts))
		link_renew(link->master);
}

struct link *link_new(struct links *links, int ifindex)
{
	struct link *link = calloc(1, sizeof(*link));

	if (!link)
		return NULL;
	link->row.ifindex = link->node.facts.ifindex = ifindex;
	link->all = links;
	link->metric[IPV4] = link->metric[IPV6] = NO_ROUTE;
	if (links->observer && links->observer->added(links->observer, link) < 0) {
		free(link);
		return NULL;
	}
	table_insert(&links->table, &link->row);
	return link;
}

void link_remove(struct link *link)
{
	link_touch_stack(link);
	set_master(link, NULL);
	set_lower(link, NULL);
	while (!LIST_EMPTY(&link->node.ports))
		set_master(LINK_OF(LIST_FIRST(&link->node.ports)), NULL);
	while (!LIST_EMPTY(&link->uppers)) {
		struct link *upper = LIST_FIRST(&link->uppers);

		set_lower(upper, NULL);
		review(upper, 0);
	}
	if (link->all->observer)
		link->all->observer->removed(link);
	untouch(link);
	table_remove(&link->all->table, &link->row);
	free(link->addresses.list);
	free(link);
}
