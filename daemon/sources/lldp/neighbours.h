/* SPDX-License-Identifier: MIT */
/* The switches that are heard on one port. No sockets and no clock. */
#pragma once

#include "daemon/sources/lldp/answer.h"

#define MAX_NEIGHBOURS 8

struct neighbour {
	uint8_t *data;
	struct lldp_frame frame; /* its last, in data */
	struct answer *answer;   /* from that, if it is to be believed */
	uint64_t appeared, heard, expires;
	bool superseded; /* the same switch has since spoken from another port */
	bool returned;   /* it has been heard again after another had taken its place */
};

struct neighbours {
	struct neighbour list[MAX_NEIGHBOURS];
	size_t count;
	uint64_t endpoints_until; /* other hosts are heard too, so frames are being flooded */
	uint64_t crowded_until;   /* a MED switch found no room, and it may disagree; or 0 */
	uint64_t moved;           /* when they last showed a move to another port */
};

/* Takes in a frame that lldp_read() accepts. Returns whether it shows a move to another port. */
bool neighbours_hear(struct neighbours *neighbours, const uint8_t *data, size_t size, uint64_t now);
/* Returns whether any has gone, and lowers *next to when one will. */
bool neighbours_expire(struct neighbours *neighbours, uint64_t now, uint64_t *next);
void neighbours_clear(struct neighbours *neighbours);

/* Not one that is superseded, nor one beside a surer kind of sender that is still there. */
bool neighbour_counts(const struct neighbours *neighbours, const struct neighbour *neighbour);
bool neighbours_have_med(const struct neighbours *neighbours);
