/* SPDX-License-Identifier: MIT */
#include "daemon/core/fingerprint.h"

#include <arpa/inet.h>
#include <inttypes.h>
#include <sys/random.h>

#include "common/virtual-router.h"

/* What a phone or a laptop gives those that share its connection, and a hypervisor its guest. */
static const char *why_it_may_move(const char *gateway, const uint8_t mac[ETH_ALEN])
{
	static const char *const hotspots[] = {
		"172.20.10.0/28 ",   /* iOS */
		"192.168.42.0/24 ",  /* Android up to 10, over USB */
		"192.168.43.0/24 ",  /* and over Wi-Fi */
		"192.168.137.0/24 ", /* Windows */
		"10.42.0.0/24 ",     /* NetworkManager */
	};

	for (size_t i = 0; i < COUNT_OF(hotspots); i++)
		if (after_prefix(gateway, hotspots[i]))
			return "its subnet is a hotspot's";
	if (after_prefix(gateway, "10.0.2.0/24 via 52:5")) /* QEMU and VirtualBox */
		return "it is a virtual machine's NAT";
	return virtual_router_kind(mac) ? "its gateway has a virtual router's MAC address, which "
					  "others use too"
					: NULL;
}

static void add_gateway(struct fingerprint *network, const struct address *address,
			const uint8_t mac[ETH_ALEN])
{
	bool v4 = address->family == IPV4;
	unsigned length = v4 ? address->prefix_length : 64; /* an address from a server is a /128 */
	union ip_address subnet = ip_prefix(address->ip, length);
	char ip[INET6_ADDRSTRLEN], mac_text[MAC_TEXT_SIZE], gateway[GATEWAY_SIZE + 16];

	format_mac(mac_text, mac);
	snprintf(gateway, sizeof(gateway), "%s/%u via %s",
		 inet_ntop(v4 ? AF_INET : AF_INET6, &subnet, ip, sizeof(ip)), length, mac_text);
	if (!network->may_move)
		network->may_move = why_it_may_move(gateway, mac);
	if (network->gateway_count < MAX_GATEWAYS && !fingerprint_has_gateway(network, gateway))
		stpcpy(network->gateways[network->gateway_count++], gateway);
}

static void set_attachment(struct fingerprint *network, const struct peer *peer)
{
	char text[2 * PEER_NAME_SIZE + 32];

	snprintf(text, sizeof(text), "%s%s%s%s",
		 peer->is_access_point ? ACCESS_POINT_PREFIX : SWITCH_PREFIX, peer->id,
		 peer->is_access_point ? "" : ", port ", peer->is_access_point ? "" : peer->port);
	if (is_plain_text(text, ATTACHMENT_SIZE))
		stpcpy(network->attachment, text);
	else
		snprintf(network->attachment, ATTACHMENT_SIZE,
			 SWITCH_PREFIX "and port with the digest %016" PRIx64,
			 digest(text, strlen(text)));
}

uint64_t fingerprint_stay(const struct link *link)
{
	static uint64_t salt;

	if (salt == 0 && getrandom(&salt, sizeof(salt), 0) < 0)
		salt = clock_usec(CLOCK_REALTIME);
	return salt + link->epoch;
}

void fingerprint_take(struct fingerprint *network, struct world *world, const struct link *link)
{
	*network =
		(struct fingerprint){ .stay = fingerprint_stay(link), .wireless = link->wireless };
	if (link_peer(link))
		set_attachment(network, link_peer(link));
	for (enum family family = IPV4; family < FAMILIES; family++) {
		for (size_t i = 0; i < link->addresses.count; i++) {
			const struct address *address = &link->addresses.list[i];

			if (address->family != family || !address->global || address->tentative ||
			    address->deprecated)
				continue;

			const uint8_t *mac = gateway_mac(&world->host.gateways, link, family);
			if (mac &&
			    (family == IPV4
				     ? same_ip(ip_prefix(link->gateway[family],
							 address->prefix_length),
					       ip_prefix(address->ip, address->prefix_length))
				     : address->lasting || address->restated >= link->began))
				add_gateway(network, address, mac);
		}
	}
}

bool fingerprint_is_pending(const struct world *world, UNUSED const struct link *link)
{
	return gateways_await(&world->host.gateways);
}

bool fingerprint_has_gateway(const struct fingerprint *network, const char *gateway)
{
	for (size_t i = 0; i < network->gateway_count; i++)
		if (streq(network->gateways[i], gateway))
			return true;
	return false;
}
