/* SPDX-License-Identifier: MIT */
/* Each room's gateway. For IPv6 they all have the same link-local address. */
#include <netinet/icmp6.h>
#include <netinet/if_ether.h>

#include "tests/sim/oracle.h"

#define PREFIX_LIFETIME 86400
#define ADVERTISEMENT_INTERVAL SECONDS(500)

static const union ip_address router = { { 0xfe, 0x80, [15] = 1 } };
static uint64_t last_advertised;

void gateway_mac_of(int room, uint8_t mac[ETH_ALEN])
{
	const uint8_t own[] = { 2, 0, 0, 0, has(OWN_ROUTERS) ? room : subnet_of(room), 1 };

	memcpy(mac, has(VIRTUAL_ROUTER) ? (const uint8_t[]){ 0, 0, 0x5e, 0, 1, 1 } : own, ETH_ALEN);
}

union ip_address slaac_address(int room)
{
	return (union ip_address){ { 0x20, 1, 0, 4, 0, (uint8_t)room, [15] = 0x50 } };
}

uint64_t routers_due(void)
{
	return has(SLAAC) && model.carrier ? last_advertised + ADVERTISEMENT_INTERVAL : NEVER;
}

/* The kernel takes it in. The prefixes of other rooms linger. */
void routers_advertise(void)
{
	struct packet message = { .size = 0 };

	if (!has(SLAAC) || !model.carrier)
		return;
	last_advertised = sim_now;
	oracle_restate(model.room);
	kernel_put_address(IPV6, (union ip_address){ { 0xfe, 0x80, [15] = 0x50 } }, 0);
	kernel_put_address(IPV6, slaac_address(model.room), PREFIX_LIFETIME);
	kernel_add_route(IPV6, router);

	PUT(&message, ND_ROUTER_ADVERT, [16] = ND_OPT_PREFIX_INFORMATION, 4, 64, 0xc0, 0, 1, 0, 0,
	    0, 1, [31] = 0);
	put(&message, ip_prefix(slaac_address(model.room), 64).bytes, 16);
	sockets_deliver_icmpv6(message.data, message.size);
}

void network_take_icmpv6(const uint8_t *message, UNUSED size_t size)
{
	struct packet reply = { .size = 0 };

	if (*message == ND_ROUTER_SOLICIT)
		routers_advertise();
	if (*message != ND_NEIGHBOR_SOLICIT || !has(SLAAC) || !model.carrier)
		return;
	PUT(&reply, ND_NEIGHBOR_ADVERT, [7] = 0);
	put(&reply, router.bytes, 16);
	PUT(&reply, ND_OPT_TARGET_LINKADDR, 1, [7] = 0);
	gateway_mac_of(model.room, reply.data + reply.size - ETH_ALEN);
	sockets_deliver_icmpv6(reply.data, reply.size);
}

void routers_take_arp(const uint8_t *frame)
{
	union ip_address own = gateway_address(subnet_of(model.room));
	struct packet reply = { .size = 0 };
	struct ether_arp arp;

	memcpy(&arp, frame + ETH_HLEN, sizeof(arp));
	if (memcmp(arp.arp_tpa, own.bytes, 4) != 0)
		return;
	oracle_restate(model.room);
	arp.arp_op = htons(ARPOP_REPLY);
	memcpy(arp.arp_spa, own.bytes, 4);
	gateway_mac_of(model.room, arp.arp_sha);
	put(&reply, host_mac, ETH_ALEN);
	put(&reply, arp.arp_sha, ETH_ALEN);
	PUT(&reply, 0x08, 0x06);
	put(&reply, &arp, sizeof(arp));
	sockets_deliver(TOP, false, reply.data, reply.size);
}
