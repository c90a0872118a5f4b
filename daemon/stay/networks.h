/* SPDX-License-Identifier: MIT */
/*
 * Which of a link's addresses belong where it is now. An address outlasts a move, so only what the
 * network has said in this stay is evidence: a lease, a router advertisement, the gateway's answer.
 */
#pragma once

#include "daemon/stay/stay.h"

#define MAX_NETWORKS 16

struct network {
	enum family family;
	union ip_address address; /* the host's own */
	unsigned prefix_length;
	bool has_gateway_mac;
	uint8_t gateway_mac[ETH_ALEN];
};

/* A DHCP server granted or renewed that address then. The link need not have it yet. */
void stay_report_lease(const struct link *link, enum family family, union ip_address address,
		       uint64_t when);
/* The server of the lease last reported says that it is a phone's hotspot. */
void stay_report_metered(const struct link *link);

bool stay_has_lease(const struct link *link, const struct address *address);
bool stay_is_metered(const struct link *link);
/* The address to send from, that of the latest lease if there is one; or NULL. */
const struct address *stay_source(const struct link *link, enum family family);

/* These ask the routers where evidence is lacking. The link counts as changed when they answer. */
bool stay_confirms(const struct link *link, const struct address *address);
/* The confirmed ones, those of IPv4 first. */
size_t stay_networks(const struct link *link, struct network networks[MAX_NETWORKS]);
/* Whether a router has just been asked for the first time, and has not answered yet. */
bool stay_awaits_gateway(const struct link *link);
