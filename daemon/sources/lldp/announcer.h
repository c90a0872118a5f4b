/* SPDX-License-Identifier: MIT */
/* When a port announces itself, once it may. No sockets and no clock. */
#pragma once

#include "common/clock.h"

struct announcer {
	uint8_t med_class; /* that it has announced, or 0 while it is silent */
	unsigned step;
	uint64_t last_sent, next_step;
	bool answered;       /* by a MED switch */
	uint64_t answer_due; /* from a switch that answers the first frame at once */
};

/* A class of 0 is silence. Returns whether a frame is due, and then its TTL. */
bool announcer_step(struct announcer *announcer, uint8_t med_class, uint64_t now, uint8_t *ttl);
/* When to call that again, or NEVER. */
uint64_t announcer_next(const struct announcer *announcer, uint64_t now);
/* Has the switch speak soon, unless that is under way. */
void announcer_solicit(struct announcer *announcer);
/* Whether it has just begun to announce itself, and no switch has answered yet. */
bool announcer_awaits(const struct announcer *announcer, uint64_t now);
