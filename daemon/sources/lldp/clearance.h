/* SPDX-License-Identifier: MIT */
/*
 * Whether civicd may speak on a port. With two agents, a switch turns MED on and off; and where the
 * other one speaks DCBX, the switch drops the port's flow control, or the port. So it listens
 * first.
 */
#pragma once

#include "daemon/sources/lldp/frame.h"
#include "daemon/stay/stay.h"

enum verdict {
	VERDICT_CLEAR,
	VERDICT_LISTENING,
	VERDICT_OTHER_AGENT,
	VERDICT_DCBX,
	VERDICT_FIRMWARE,
};

struct clearance {
	uint64_t began;    /* listening; 0 while there is no carrier */
	bool from_carrier; /* it began as that came, when all agents speak at once */
	bool had_dcbx;     /* in the stay before */
	bool switch_heard, has_firmware_agent, card_asked;
	uint64_t watch_until;       /* for another agent's frames */
	uint64_t other_agent_until; /* NEVER once the watch has ended with one there */
};

/* For what may be another cable, and again once it has a carrier. */
void clearance_begin(struct clearance *clearance, const struct link *link, bool from_carrier,
		     uint64_t now);
/* Another agent may have come or gone. */
void clearance_look_again(struct clearance *clearance, uint64_t now);
void clearance_hear(struct clearance *clearance, const struct link *link,
		    const struct lldp_frame *frame, bool outgoing, uint64_t now);

/* Lowers *next to when the result, or the need for a watch, may change by itself. */
enum verdict clearance_update(struct clearance *clearance, const struct link *link, uint64_t now,
			      uint64_t *next);
bool clearance_needs_watch(const struct clearance *clearance, const struct link *link,
			   uint64_t now);
