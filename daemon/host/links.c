/* SPDX-License-Identifier: MIT */
#include "daemon/host/links.h"

#include "common/clock.h"

#ifndef IFF_LOWER_UP
#define IFF_LOWER_UP 0x10000
#endif

/* The kernel's MAX_NEST_DEV. */
#define MAX_DEPTH 8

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

void links_settle(struct links *links)
{
	while (!LIST_EMPTY(&links->changed))
		untouch(LIST_FIRST(&links->changed));
}

/* Works out what follows from the link and those beneath it. ended is 0 or an uncounted ending. */
static void review(struct link *link, uint64_t ended, unsigned depth)
{
	struct links *links = link->all;
	struct stay stay = stay_of(&link->node, links->asleep);
	struct link *upper;

	if (ended > link->since || !same_stay(&stay, &link->stay))
		link->epoch = ++links->serials;
	link->stay = stay;
	link->since = later(link->since, ended);
	link->ignored = matches_any(links->ignored, link->name);
	link->tunnel =
		is_tunnel(&link->node.facts) && !matches_any(links->allowed_tunnels, link->name);
	link_touch(link);

	if (depth == MAX_DEPTH)
		return;
	if (link->master && is_cabled(&link->node.facts))
		review(link->master, ended, depth + 1);
	LIST_FOREACH (upper, &link->uppers, among_uppers)
		review(upper, 0, depth + 1);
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
	if (old && is_cabled(&link->node.facts))
		review(old, 0, 0);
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
		review(link, 0, MAX_DEPTH);
}

void link_set_facts(struct link *link, const struct link_facts *facts, uint64_t now)
{
	bool carrier = (facts->flags & IFF_UP) && (facts->flags & IFF_LOWER_UP);
	bool counted = facts->carrier_changes != link->node.facts.carrier_changes;
	bool lost = link->carrier && !carrier;

	link->node.facts = *facts;
	stpcpy(link->name, facts->name);
	escape_text(link->label, sizeof(link->label), link->name);
	link->loopback = facts->flags & IFF_LOOPBACK;
	link->running = facts->flags & IFF_RUNNING;
	link->carrier = carrier;
	stack(link);

	/* The count is exact even if we hear of it late; our own time is only the fallback. */
	review(link, lost && !counted ? now : 0, 0);

	/* A guest's port does not move its bridge, but it may be the way to the server. */
	if ((lost || counted) && link->master && !is_tunnel(facts))
		link_renew(link->master);
}

bool link_is_in_stay(const struct link *link, const struct stay *stay, uint64_t heard)
{
	return same_stay(stay, &link->stay) && heard >= link->since;
}

struct link *link_new(struct links *links, int ifindex)
{
	struct link *link = calloc(1, sizeof(*link));

	if (!link)
		return NULL;
	link->row.ifindex = link->node.facts.ifindex = link->stay.ifindex = ifindex;
	link->all = links;
	link->serial = link->epoch = ++links->serials;
	link->metric[IPV4] = link->metric[IPV6] = NO_ROUTE;
	table_insert(&links->table, &link->row);
	return link;
}

void link_remove(struct link *link)
{
	set_master(link, NULL);
	set_lower(link, NULL);
	while (!LIST_EMPTY(&link->node.ports))
		set_master(CONTAINER_OF(LIST_FIRST(&link->node.ports), struct link, node), NULL);
	while (!LIST_EMPTY(&link->uppers)) {
		struct link *upper = LIST_FIRST(&link->uppers);

		set_lower(upper, NULL);
		review(upper, 0, 0);
	}
	untouch(link);
	table_remove(&link->all->table, &link->row);
	free(link->addresses.list);
	free(link);
}
