/* SPDX-License-Identifier: MIT */
/* The host's links, as far as they bear on the location. netlink.c keeps them current. */
#pragma once

#include <net/ethernet.h>
#include <netinet/in.h>

#include "common/escape.h"
#include "common/record.h"
#include "common/settings.h"
#include "daemon/host/table.h"

#define NO_ROUTE UINT64_MAX

union ip_address {
	struct in_addr v4;
	struct in6_addr v6;
	uint8_t bytes[16];
};

struct link_address {
	enum family family;
	union ip_address ip;
	bool is_source; /* a question may be sent from it */
	bool leased;
	uint64_t expires;
	bool seen; /* by the dump in progress */
};

struct link {
	struct row row;
	char name[IF_NAMESIZE];
	char label[ESCAPED_SIZE(IF_NAMESIZE)]; /* the name, fit for D-Bus */
	uint8_t mac[ETH_ALEN];
	unsigned mtu;
	bool has_mac, loopback, tunnel, wireless;
	bool carrier;
	bool running; /* and authenticated, where 802.1X or WPA applies */
	uint32_t carrier_changes;
	int master, lower; /* indices: its bridge or bond, and the link that it is stacked on */
	uint64_t port_stamp, own_ports; /* what it adds to its master's, and what its ports add */
	uint64_t ports;                 /* its own and the lower link's, as in struct attachment */
	uint64_t detached_at; /* when it last left a network without the kernel counting it */
	uint64_t detachments; /* grows each time it leaves one */
	uint64_t renewals[FAMILIES]; /* grows when there is reason to ask again */
	uint64_t metric[FAMILIES];   /* of its best default route */
	struct link_address *addresses;
	size_t address_count;
	bool seen;
};

struct link *link_new(struct table *links, int ifindex);
void link_remove(struct table *links, struct link *link);
void link_detach(struct link *link, uint64_t now);
void link_set_carrier(struct link *link, bool carrier, uint32_t carrier_changes, uint64_t now);
void links_tally_ports(struct table *links);
struct attachment link_attachment(const struct link *link, uint64_t asleep);

int link_put_address(struct link *link, const struct link_address *address);
void link_drop_address(struct link *link, const struct link_address *address);

/* The leased address that lasts longest, or NULL. */
const struct link_address *link_lease(const struct link *link, enum family family);
const struct link_address *link_source(const struct link *link, enum family family);

bool link_is_ignored(const struct link *link, const struct settings *settings);
bool link_is_barred_tunnel(const struct link *link, const struct settings *settings);
