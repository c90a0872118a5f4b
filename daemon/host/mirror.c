/* SPDX-License-Identifier: MIT */
#include "daemon/host/mirror.h"

#include <errno.h>
#include <linux/rtnetlink.h>
#include <stdio.h>

#include "common/clock.h"

static bool has_in_sysfs(const char *name, const char *entry)
{
	char path[64];

	snprintf(path, sizeof(path), "/sys/class/net/%s/%s", name, entry);
	return access(path, F_OK) == 0;
}

int mirror_link(struct routes *routes, const struct link_facts *facts)
{
	struct link *link = link_find(routes->links, facts->ifindex);

	if (!link)
		link = link_new(routes->links, facts->ifindex);
	if (!link)
		return -ENOMEM;

	/* A radio's entry in sysfs comes after its first message, but before it can be set up. */
	if (!streq(link->name, facts->name) || (facts->flags & ~link->node.facts.flags & IFF_UP)) {
		link->radio = link->radio || has_in_sysfs(facts->name, "phy80211");
		link->wireless =
			link->wireless || link->radio || has_in_sysfs(facts->name, "wireless");
	}
	link->seen = true;
	link_set_facts(link, facts);
	if (!(facts->flags & IFF_UP))
		routes_lose_link(routes, facts->ifindex, false);
	return 0;
}

void mirror_link_removal(struct routes *routes, int ifindex)
{
	struct link *link = link_find(routes->links, ifindex);

	routes_lose_link(routes, ifindex, true);
	if (link)
		link_remove(link);
}

/* The kernel counts jiffies, which may trail the monotonic clock a little. */
static uint64_t boot_time_of(uint32_t hundredths, uint64_t now)
{
	uint32_t ticks = (uint32_t)(clock_usec(CLOCK_MONOTONIC) / (10 * USEC_PER_MSEC));

	return now - earlier((uint32_t)(ticks - hundredths) * (10 * USEC_PER_MSEC), now);
}

static struct address address_from(const struct links *links, const struct address_message *message)
{
	uint64_t now = clock_usec(CLOCK_BOOTTIME);
	bool v4 = message->family == IPV4;
	struct address address = {
		.family = message->family,
		.ip = message->ip,
		.prefix_length = message->prefix_length,
		.tentative = message->flags & (IFA_F_TENTATIVE | IFA_F_DADFAILED),
		.deprecated = message->flags & IFA_F_DEPRECATED,
		/* Not when we heard of it: by then its hook may have run. */
		.appeared = later(boot_time_of(message->created, now), links->settled),
		.renewed = later(boot_time_of(message->updated, now),
				 links->dumping ? 0 : links->settled),
		.temporary = !v4 && (message->flags & IFA_F_TEMPORARY),
		.lasting = message->lifetime == UINT32_MAX,
		.expires = now + message->lifetime * USEC_PER_SEC,
		.seen = true,
	};

	/* dhcpcd gives its 169.254/16 (RFC 3927) a global scope. */
	address.global =
		message->scope < RT_SCOPE_LINK && !(v4 && read_be16(address.ip.bytes) == 0xa9fe);
	/* SLAAC addresses have lifetimes too; only DHCPv6 makes a /128 (RFC 8415 §18.2.10.1). */
	address.leased = address.global && !address.lasting && (v4 || address.prefix_length == 128);
	return address;
}

static struct link *link_with(const struct routes *routes, const struct address_message *message)
{
	struct link *link =
		message->scope <= RT_SCOPE_LINK ? link_find(routes->links, message->ifindex) : NULL;

	if (link)
		link_touch_stack(link);
	return link;
}

int mirror_address(struct routes *routes, const struct address_message *message)
{
	struct link *link = link_with(routes, message);
	struct address address = address_from(routes->links, message);

	int renewed = link ? addresses_put(&link->addresses, &address, !routes->links->dumping) : 0;
	if (renewed > 0)
		link->renewals[address.family]++;
	return renewed < 0 ? renewed : 0;
}

void mirror_address_removal(struct routes *routes, const struct address_message *message)
{
	struct link *link = link_with(routes, message);
	struct address address = address_from(routes->links, message);

	if (!link)
		return;
	addresses_drop(&link->addresses, &address);
	if (address.family == IPV4 && !addresses_find(&link->addresses, IPV4, address.ip))
		routes_lose_address(routes, link, address.ip);
}

void mirror_begin_dump(struct routes *routes)
{
	routes->links->dumping = true;
	FOR_EACH_ROW (struct link, link, &routes->links->table) {
		link->seen = false;
		for (size_t i = 0; i < link->addresses.count; i++)
			link->addresses.list[i].seen = false;
	}
}

void mirror_end_dump(struct routes *routes)
{
	FOR_EACH_ROW (struct link, link, &routes->links->table) {
		for (size_t i = link->addresses.count; i-- > 0;)
			if (!link->addresses.list[i].seen)
				addresses_drop(&link->addresses, &link->addresses.list[i]);
		if (!link->seen)
			link_remove(link);
	}
	routes->links->dumping = false;
	links_review(routes->links);
	routes_clear(routes);
}
