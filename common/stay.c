/* SPDX-License-Identifier: MIT */
#include "common/stay.h"

#include <net/if_arp.h>

#include "common/clock.h"

bool is_tunnel(const struct link_facts *link)
{
	return link->arp_type == ARPHRD_PPP ||
	       ONE_OF(link->kind, "tun", "wireguard", "ipip", "sit", "ip6tnl", "gre", "gretap",
		      "erspan", "ip6gre", "ip6gretap", "ip6erspan", "vti", "vti6", "xfrm", "vxlan",
		      "geneve", "bareudp", "gtp", "ovpn", "ovpn-dco", "l2tpeth");
}

bool is_cabled(const struct link_facts *port)
{
	return !streq(port->kind, "veth") && !is_tunnel(port);
}

/* The index tells one dock's adapter from the next. */
static uint64_t sum_of_ports(const struct link_node *link)
{
	const struct link_node *port;
	uint64_t sum = 0;

	LIST_FOREACH (port, &link->ports, among_ports)
		if (is_cabled(&port->facts))
			sum += (uint64_t)port->facts.ifindex << 32 | port->facts.carrier_changes;
	return sum;
}

struct stay stay_of(const struct link_node *link, uint64_t asleep)
{
	return (struct stay){
		.ifindex = link->facts.ifindex,
		.carrier_changes = link->facts.carrier_changes,
		.ports = sum_of_ports(link) + (link->lower ? sum_of_ports(link->lower) : 0),
		.asleep = asleep,
	};
}

bool same_stay(const struct stay *a, const struct stay *b)
{
	return a->ifindex == b->ifindex && a->carrier_changes == b->carrier_changes &&
	       a->ports == b->ports && same_lead(a->asleep, b->asleep);
}
