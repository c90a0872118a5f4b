/* SPDX-License-Identifier: MIT */
#include "daemon/core/fingerprint.h"

#include <arpa/inet.h>
#include <inttypes.h>

#include "common/virtual-router.h"
#include "daemon/stay/networks.h"
#include "daemon/stay/peers.h"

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

static void add_gateway(struct fingerprint *network, const struct network *confirmed)
{
	const uint8_t *mac = confirmed->gateway_mac;
	bool v4 = confirmed->family == IPV4;
	unsigned length =
		v4 ? confirmed->prefix_length : 64; /* an address from a server is a /128 */
	union ip_address subnet = ip_prefix(confirmed->address, length);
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
			 SWITCH_PREFIX "and port with the digest %016" PRIx64, digest_text(text));
}

void fingerprint_take(struct fingerprint *network, const struct link *link)
{
	struct network subnets[MAX_NETWORKS];
	size_t count = stay_networks(link, subnets);

	*network = (struct fingerprint){ .stay = link_stay(link), .wireless = link->wireless };
	if (stay_is_metered(link))
		network->may_move = "it says that it is a phone's hotspot";
	if (stay_peer(link))
		set_attachment(network, stay_peer(link));
	for (size_t i = 0; i < count; i++)
		if (subnets[i].has_gateway_mac)
			add_gateway(network, &subnets[i]);
}

bool fingerprint_has_gateway(const struct fingerprint *network, const char *gateway)
{
	for (size_t i = 0; i < network->gateway_count; i++)
		if (streq(network->gateways[i], gateway))
			return true;
	return false;
}
