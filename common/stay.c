/* SPDX-License-Identifier: MIT */
#include "common/stay.h"

#include <fcntl.h>
#include <net/if_arp.h>

#include "common/clock.h"

bool is_tunnel(const struct link_facts *link)
{
	return link->arp_type == ARPHRD_PPP ||
	       ONE_OF(link->kind, "tun", "wireguard", "ipip", "sit", "ip6tnl", "gre", "gretap",
		      "erspan", "ip6gre", "ip6gretap", "ip6erspan", "vti", "vti6", "xfrm", "vxlan",
		      "geneve", "bareudp", "gtp", "ovpn", "ovpn-dco", "l2tpeth");
}

bool is_guest(const struct link_facts *master, const struct link_facts *port)
{
	return streq(port->kind, "veth") && !ONE_OF(master->kind, "bond", "team");
}

bool is_way_out(const struct link_facts *master, const struct link_facts *port)
{
	return !is_guest(master, port) && !is_tunnel(port) &&
	       (master->active_port == 0 ? !port->is_spare : master->active_port == port->ifindex);
}

/* The index tells one dock's adapter from the next. */
static uint64_t stamp_of(const struct link_facts *link)
{
	return (uint64_t)link->ifindex << 32 | link->carrier_changes;
}

static uint64_t sum_of_ports(const struct link_node *link)
{
	const struct link_node *port;
	uint64_t sum = 0;

	LIST_FOREACH (port, &link->ports, among_ports)
		if (!streq(port->facts.kind, "veth") && !is_tunnel(&port->facts))
			sum += stamp_of(&port->facts);
	return sum;
}

static uint64_t path_of(const struct link_node *link, unsigned depth)
{
	const struct link_facts *facts = &link->facts;
	const struct link_node *port;
	uint64_t parts[3] = { stamp_of(facts) };

	/* Its address tells a link from a new one with its index. Stacked links borrow theirs. */
	if (facts->lower == 0 && !ONE_OF(facts->kind, "bridge", "bond", "team"))
		parts[1] = digest(facts->mac, sizeof(facts->mac));
	if (depth < MAX_STACK_DEPTH) {
		parts[2] = link->lower ? path_of(link->lower, depth + 1) : 0;
		LIST_FOREACH (port, &link->ports, among_ports)
			if (is_way_out(facts, &port->facts))
				parts[2] += path_of(port, depth + 1);
	}
	return digest(parts, sizeof(parts));
}

struct stay_stamp stay_stamp_of(const struct link_node *link, struct sleep sleep)
{
	return (struct stay_stamp){
		.ifindex = link->facts.ifindex,
		.carrier_changes = link->facts.carrier_changes,
		.path = path_of(link, 0),
		.ports = sum_of_ports(link) + (link->lower ? sum_of_ports(link->lower) : 0),
		.sleep = sleep,
	};
}

bool same_stamp(const struct stay_stamp *a, const struct stay_stamp *b)
{
	return a->ifindex == b->ifindex && a->carrier_changes == b->carrier_changes &&
	       (a->path != 0 && b->path != 0 ? a->path == b->path : a->ports == b->ports) &&
	       same_sleep(a->sleep, b->sleep);
}

int sleep_counter_open(void)
{
	return open("/sys/power/suspend_stats/success", O_RDONLY | O_CLOEXEC);
}

struct sleep sleep_so_far(int counter)
{
	char text[24] = "";
	bool counted = counter >= 0 && pread(counter, text, sizeof(text) - 1, 0) > 0;

	return (struct sleep){ clock_asleep(), counted ? strtoull(text, NULL, 10) + 1 : 0 };
}

bool same_sleep(struct sleep a, struct sleep b)
{
	return same_lead(a.time, b.time) && (a.count == b.count || a.count == 0 || b.count == 0);
}
