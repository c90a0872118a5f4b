/* SPDX-License-Identifier: MIT */
#include "daemon/stay/advertisement.h"

#include <netinet/icmp6.h>

/* RFC 4861 §4.6.2. A router withdraws a prefix with a lifetime of 0. */
static void read_prefix(struct span option, struct routers *routers)
{
	union ip_address prefix;
	unsigned length = option.data[2];

	if (option.size != sizeof(struct nd_opt_prefix_info) || length == 0 || length > 128 ||
	    read_be32(option.data + 8) == 0 || routers->prefix_count == MAX_PREFIXES)
		return;
	memcpy(prefix.bytes, option.data + 16, sizeof(prefix.bytes));
	routers->prefixes[routers->prefix_count].prefix = ip_prefix(prefix, length);
	routers->prefixes[routers->prefix_count++].length = length;
}

/* §4.2 and §4.4 */
bool advertisement_read(struct span message, struct probe_reply *reply)
{
	bool from_router = message.size > 0 && *message.data == ND_ROUTER_ADVERT, has_mac = false;
	struct span head, option;

	if (!span_take(&message,
		       from_router ? sizeof(struct nd_router_advert)
				   : sizeof(struct nd_neighbor_advert),
		       &head))
		return false;
	reply->kind = from_router ? PROBE_ROUTER : PROBE_NEIGHBOUR;
	if (!from_router)
		memcpy(reply->sender.bytes, head.data + sizeof(struct icmp6_hdr), 16);

	while (message.size >= ND_OPTION_UNIT && message.data[1] != 0 &&
	       span_take(&message, (size_t)message.data[1] * ND_OPTION_UNIT, &option)) {
		if (*option.data == ND_OPT_PREFIX_INFORMATION)
			read_prefix(option, &reply->advertised);
		if (*option.data == ND_OPT_TARGET_LINKADDR && option.size == ND_OPTION_UNIT) {
			memcpy(reply->mac, option.data + 2, ETH_ALEN);
			has_mac = true;
		}
	}
	return from_router || has_mac;
}
