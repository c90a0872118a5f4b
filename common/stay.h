/* SPDX-License-Identifier: MIT */
/* What a link's kind says about the host's place. The hook and the daemon must agree on it. */
#pragma once

#include <net/if_arp.h>

#include "common/util.h"

/* The far end of these is somewhere else, and so is what its DHCP server describes. */
static inline bool is_tunnel(unsigned arp_type, const char *kind)
{
	return arp_type == ARPHRD_PPP ||
	       ONE_OF(kind, "tun", "wireguard", "ipip", "sit", "ip6tnl", "gre", "gretap", "erspan",
		      "ip6gre", "ip6gretap", "ip6erspan", "vti", "vti6", "xfrm", "vxlan", "geneve",
		      "bareudp", "gtp", "ovpn", "ovpn-dco", "l2tpeth");
}

/*
 * A bridge or bond keeps its carrier while its cable moves, as long as any other port is up. So its
 * attachment holds the sum of these over its ports. A veth is more often a guest than the way out,
 * and counts as 0, like a tunnel. The index tells one dock's adapter from the next.
 */
static inline uint64_t port_stamp(unsigned arp_type, const char *kind, int ifindex,
				  uint32_t carrier_changes)
{
	if (is_tunnel(arp_type, kind) || streq(kind, "veth"))
		return 0;
	return (uint64_t)ifindex << 32 | carrier_changes;
}
