/* SPDX-License-Identifier: MIT */
#include "common/link-facts.h"

#include <linux/if_bonding.h>
#include <linux/rtnetlink.h>
#include <stdio.h>
#include <sys/socket.h>

#include "common/span.h"

/* The value of an attribute; its data is NULL if there is none. */
static struct span find(struct span list, unsigned type)
{
	for (size_t at = 0; at + sizeof(struct rtattr) <= list.size;) {
		const struct rtattr *attribute = (const void *)(list.data + at);

		if (attribute->rta_len < sizeof(*attribute) || attribute->rta_len > list.size - at)
			break;
		if ((attribute->rta_type & NLA_TYPE_MASK) == type)
			return (struct span){ RTA_DATA(attribute), RTA_PAYLOAD(attribute) };
		at += RTA_ALIGN(attribute->rta_len);
	}
	return (struct span){ NULL, 0 };
}

static uint32_t number(struct span value)
{
	return value.size >= sizeof(uint32_t) ? *(const uint32_t *)value.data : 0;
}

static void copy_text(char *text, size_t capacity, struct span value)
{
	snprintf(text, capacity, "%.*s", (int)value.size, or_empty((const char *)value.data));
}

bool link_facts_read(const struct nlmsghdr *message, struct link_facts *facts)
{
	const struct ifinfomsg *link = NLMSG_DATA(message);

	/* AF_BRIDGE speaks of a port's membership. */
	if (message->nlmsg_len < NLMSG_SPACE(sizeof(*link)) || link->ifi_family != AF_UNSPEC)
		return false;

	struct span list = { (const uint8_t *)IFLA_RTA(link), IFLA_PAYLOAD(message) };
	struct span info = find(list, IFLA_LINKINFO), mac = find(list, IFLA_ADDRESS);
	struct span carrier_changes = find(list, IFLA_CARRIER_CHANGES);

	*facts = (struct link_facts){
		.ifindex = link->ifi_index,
		.master = (int)number(find(list, IFLA_MASTER)),
		.arp_type = link->ifi_type,
		.flags = link->ifi_flags,
		.mtu = number(find(list, IFLA_MTU)),
		.has_mac = mac.size == ETH_ALEN,
		.carrier_changes = number(carrier_changes),
	};
	copy_text(facts->name, sizeof(facts->name), find(list, IFLA_IFNAME));
	copy_text(facts->kind, sizeof(facts->kind), find(info, IFLA_INFO_KIND));
	if (streq(facts->kind, "bond"))
		facts->active_port =
			(int)number(find(find(info, IFLA_INFO_DATA), IFLA_BOND_ACTIVE_SLAVE));
	/* In 802.3ad, those that are not in the active aggregator. */
	struct span state = find(find(info, IFLA_INFO_SLAVE_DATA), IFLA_BOND_SLAVE_STATE);
	struct span master_kind = find(info, IFLA_INFO_SLAVE_KIND);
	facts->is_spare =
		span_equal(master_kind, (struct span){ (const uint8_t *)"bond", sizeof("bond") }) &&
		state.size > 0 && *state.data == BOND_STATE_BACKUP;
	if (mac.data && facts->has_mac)
		memcpy(facts->mac, mac.data, ETH_ALEN);

	/* A veth names its peer here, and a switch chip's port its way to the processor. An index
	 * from another namespace means nothing in ours. */
	int lower = (int)number(find(list, IFLA_LINK));
	if (lower != facts->ifindex && !ONE_OF(facts->kind, "veth", "dsa") &&
	    !find(list, IFLA_LINK_NETNSID).data)
		facts->lower = lower;

	/* Wireless extensions send their own events as links without the usual attributes. */
	return *facts->name && carrier_changes.data;
}
