/* SPDX-License-Identifier: MIT */
/* What tells a network from others when the host comes back to it, as text that can be stored. */
#pragma once

#include "daemon/core/choice.h"

#define MAX_GATEWAYS 4
#define GATEWAY_SIZE sizeof("ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff/128 via 00:00:00:00:00:00")
#define ATTACHMENT_SIZE 128

#define ACCESS_POINT_PREFIX "access point "
#define SWITCH_PREFIX "switch "

/* Only what the network has said in this stay. As private as the location. */
struct fingerprint {
	uint64_t stay;
	char gateways[MAX_GATEWAYS][GATEWAY_SIZE]; /* "SUBNET via MAC", those of IPv4 first */
	size_t gateway_count;
	char attachment[ATTACHMENT_SIZE]; /* the access point or switch port, or "" */
	bool wireless;
	const char *may_move; /* why this may be another place next time, or NULL */
};

/* Asks the gateways if need be. The link counts as changed when they answer. */
void fingerprint_take(struct fingerprint *network, const struct link *link);
bool fingerprint_has_gateway(const struct fingerprint *network, const char *gateway);
