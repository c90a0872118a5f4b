/* SPDX-License-Identifier: MIT */
/* Router and neighbour advertisements as bytes. No sockets and no clock. */
#pragma once

#include "common/span.h"
#include "daemon/stay/private.h"

#define ND_OPTION_UNIT 8 /* RFC 4861 §4.6 */

struct probe_reply {
	enum probe_kind kind;
	int ifindex;
	union ip_address sender; /* and its address, unless it is a router advertisement */
	uint8_t mac[ETH_ALEN];
	struct routers advertised; /* its prefixes */
};

/* From the ICMPv6 header on. False if it tells nothing. */
bool advertisement_read(struct span message, struct probe_reply *reply);
