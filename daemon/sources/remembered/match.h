/* SPDX-License-Identifier: MIT */
/* Which place a network is at: pure functions of the places, the evidence and the date. */
#pragma once

#include "daemon/sources/remembered/place.h"

#define DAY UINT64_C(86400)
/* A router can be carried to a new home, and nothing on the wire shows it. */
#define LONGEST_ABSENCE (30 * DAY)

enum recognition {
	UNRECOGNISED,
	RECOGNISED,
	NEW_ATTACHMENT, /* the gateway is known, but not this access point or switch port */
	PORT_UNHEARD,   /* it is known by a switch port, and no switch has spoken yet */
	UNCONFIRMED,    /* it was recognised once, but the user has to confirm it again */
};

struct match {
	enum recognition recognition;
	struct saved_place *place; /* NULL if unrecognised */
	struct binding *binding;
};

/* now is in seconds since 1970. */
struct match match_network(const struct places *places, const struct fingerprint *network,
			   uint64_t now);

/* Whether the binding is about this network at all, and about this spot on it. */
bool binding_shares_gateway(const struct binding *binding, const struct fingerprint *network);
bool binding_covers(const struct binding *binding, const struct fingerprint *network);
