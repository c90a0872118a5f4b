/* SPDX-License-Identifier: MIT */
#include "daemon/stay/networks.h"

#include "common/clock.h"
#include "daemon/stay/probes.h"

void stay_report_lease(const struct link *link, enum family family, union ip_address address,
		       uint64_t when)
{
	struct stay_state *state = &link->stay->state;
	struct lease_evidence *lease = &state->leases[family];

	if (when <= lease->when || !stay_includes(link, when))
		return;
	if (family == IPV4 && !same_ip(address, lease->address))
		state->metered = false;
	*lease = (struct lease_evidence){ address, when };
	link_touch(link->stay->link);
}

void stay_report_metered(const struct link *link)
{
	link->stay->state.metered = true;
	link_touch(link->stay->link);
}

bool stay_has_lease(const struct link *link, const struct address *address)
{
	const struct lease_evidence *lease = &link->stay->state.leases[address->family];

	return same_ip(lease->address, address->ip) && stay_includes(link, lease->when);
}

/* Also after a blip, since it is no harm to take a network for one that may move. */
bool stay_is_metered(const struct link *link)
{
	const struct stay_state *state = &link->stay->state;

	return state->metered &&
	       addresses_find(&link->addresses, IPV4, state->leases[IPV4].address);
}

const struct address *stay_source(const struct link *link, enum family family)
{
	const struct lease_evidence *lease = &link->stay->state.leases[IPV4];
	const struct address *usual = addresses_source(&link->addresses, family);
	const struct address *leased =
		family == IPV4 ? addresses_find(&link->addresses, IPV4, lease->address) : NULL;

	/* Two clients in one subnet renew in turns, which is no reason to change. */
	if (!usual || !leased || address_has_in_subnet(usual, leased->ip))
		return usual;
	return !usual->leased || lease->when >= usual->renewed ? leased : usual;
}

static const uint8_t *gateway_mac(const struct link *link, const struct address *address)
{
	enum family family = address->family;
	union ip_address gateway = gateway_of(link, family);

	if (ip_is_zero(gateway) || (family == IPV4 && address->prefix_length < 32 &&
				    !address_has_in_subnet(address, gateway)))
		return NULL;

	const struct probe *probe = probe_want(
		link->stay, family == IPV4 ? PROBE_ARP : PROBE_NEIGHBOUR, gateway, address);
	return probe->answered ? probe->mac : NULL;
}

static bool is_advertised(const struct link *link, const struct address *address)
{
	const struct routers *routers = &link->stay->routers;

	/* Only an advertisement makes such an address, or gives it a longer life. */
	if (!address->leased && !address->temporary &&
	    stay_includes(link, later(address->added, address->extended)))
		return true;

	/* A temporary address is in the prefix of one that is not. */
	if (!address->temporary)
		probe_want(link->stay, PROBE_ROUTER, (union ip_address){ 0 }, address);
	for (size_t i = 0; stay_is_current(link, routers->stay) && i < routers->prefix_count; i++)
		if (same_ip(ip_prefix(address->ip, routers->prefixes[i].length),
			    routers->prefixes[i].prefix))
			return true;
	return false;
}

bool stay_confirms(const struct link *link, const struct address *address)
{
	if (stay_has_lease(link, address))
		return true;
	/* An IPv6 router's link-local address is no sign of any prefix, if there is a better one.
	 */
	return address->family == IPV4 || address->lasting ? gateway_mac(link, address) != NULL
							   : is_advertised(link, address);
}

size_t stay_networks(const struct link *link, struct network networks[MAX_NETWORKS])
{
	size_t count = 0;

	FOR_EACH_FAMILY (family) {
		for (size_t i = 0; i < link->addresses.count && count < MAX_NETWORKS; i++) {
			const struct address *address = &link->addresses.list[i];

			if (address->family != family || !address->global || address->tentative ||
			    address->deprecated)
				continue;

			const uint8_t *mac = gateway_mac(link, address);
			if (!stay_confirms(link, address))
				continue;
			networks[count] = (struct network){
				family, address->ip, address->prefix_length, mac != NULL, { 0 }
			};
			if (mac)
				memcpy(networks[count].gateway_mac, mac, ETH_ALEN);
			count++;
		}
	}
	return count;
}

bool stay_awaits_gateway(const struct link *link)
{
	return probes_await(link->stay);
}
