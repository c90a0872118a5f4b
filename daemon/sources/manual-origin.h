/* SPDX-License-Identifier: MIT */
/* The networks that the host was on when the manual address was set, and whether it has left. */
#pragma once

#include "daemon/core/fingerprint.h"

#define MAX_ORIGIN_GATEWAYS 16

struct origin {
	uint64_t file; /* a digest of the address's file and its date; 0 if there is none */
	bool moved, unsaved;
	char gateways[MAX_ORIGIN_GATEWAYS][GATEWAY_SIZE];
	size_t count;
};

/* Takes up what is stored for that file, or else starts afresh. Fails only for a shortage. */
int origin_start(struct origin *origin, uint64_t file);
/* The first networks that it sees are the origin. Returns whether a gateway is awaited. */
bool origin_review(struct origin *origin, struct world *world);
int origin_save(struct origin *origin);
