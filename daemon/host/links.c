/* SPDX-License-Identifier: MIT */
#include "daemon/host/links.h"

#include <errno.h>

#include "common/clock.h"

/* Lifetimes come in whole seconds, and managers restate them without having renewed. */
#define RENEWAL_MARGIN (1500 * USEC_PER_MSEC)

struct link *link_new(struct table *links, int ifindex)
{
	struct link *link = calloc(1, sizeof(*link));

	if (!link)
		return NULL;
	link->row.ifindex = ifindex;
	link->metric[DHCPV4] = link->metric[DHCPV6] = NO_ROUTE;
	table_insert(links, &link->row);
	return link;
}

void link_remove(struct table *links, struct link *link)
{
	table_remove(links, &link->row);
	free(link->addresses);
	free(link);
}

void link_detach(struct link *link, uint64_t now)
{
	link->detachments++;
	link->detached_at = now;
}

void link_set_carrier(struct link *link, bool carrier, uint32_t carrier_changes, uint64_t now)
{
	/* The count is exact even if we hear of it late; our own time is only the fallback. */
	if (carrier_changes != link->carrier_changes)
		link_detach(link, 0);
	else if (link->carrier && !carrier)
		link_detach(link, now);
	link->carrier = carrier;
	link->carrier_changes = carrier_changes;
}

void links_tally_ports(struct table *links)
{
	FOR_EACH_ROW (struct link, link, links)
		link->own_ports = 0;
	FOR_EACH_ROW (struct link, port, links) {
		struct link *master = table_find(links, port->master);

		if (master)
			master->own_ports += port->port_stamp;
	}
	FOR_EACH_ROW (struct link, link, links) {
		const struct link *lower = table_find(links, link->lower);
		uint64_t ports = link->own_ports + (lower ? lower->own_ports : 0);

		if (ports != link->ports)
			link->detachments++;
		link->ports = ports;
	}
}

struct attachment link_attachment(const struct link *link, uint64_t asleep)
{
	return (struct attachment){ link->row.ifindex, link->carrier_changes, link->ports, asleep };
}

static struct link_address *find_address(const struct link *link, const struct link_address *like)
{
	for (size_t i = 0; i < link->address_count; i++) {
		struct link_address *address = &link->addresses[i];

		if (address->family == like->family &&
		    memcmp(address->ip.bytes, like->ip.bytes, sizeof(like->ip.bytes)) == 0)
			return address;
	}
	return NULL;
}

int link_put_address(struct link *link, const struct link_address *address)
{
	struct link_address *known = find_address(link, address);

	if (address->leased &&
	    (!known || !known->leased || address->expires > known->expires + RENEWAL_MARGIN))
		link->renewals[address->family]++;
	if (!known) {
		if (!GROW(link->addresses, link->address_count))
			return -ENOMEM;
		known = &link->addresses[link->address_count++];
	}
	*known = *address;
	return 0;
}

void link_drop_address(struct link *link, const struct link_address *address)
{
	struct link_address *known = find_address(link, address);

	if (!known)
		return;
	link->address_count--;
	memmove(known, known + 1,
		(size_t)(link->addresses + link->address_count - known) * sizeof(*known));
}

const struct link_address *link_lease(const struct link *link, enum family family)
{
	const struct link_address *longest = NULL;

	for (size_t i = 0; i < link->address_count; i++) {
		const struct link_address *address = &link->addresses[i];

		if (address->family == family && address->leased &&
		    (!longest || address->expires > longest->expires))
			longest = address;
	}
	return longest;
}

const struct link_address *link_source(const struct link *link, enum family family)
{
	const struct link_address *lease = link_lease(link, family);

	if (lease && lease->is_source)
		return lease;
	for (size_t i = 0; i < link->address_count; i++)
		if (link->addresses[i].family == family && link->addresses[i].is_source)
			return &link->addresses[i];
	return NULL;
}

bool link_is_ignored(const struct link *link, const struct settings *settings)
{
	return matches_any(settings->ignored_links, link->name);
}

bool link_is_barred_tunnel(const struct link *link, const struct settings *settings)
{
	return link->tunnel && !matches_any(settings->allowed_tunnels, link->name);
}
