/* SPDX-License-Identifier: MIT */
/* A phone's latest emergency calls, and which messages belong to them. */
#pragma once

#include "sip/call.h"

#define MAX_CALLS 8

struct emergency {
	struct proxy *proxy;
	struct call calls[MAX_CALLS];
	size_t next;
};

/*
 * These see every message, and say whether it is dealt with. For the CANCEL or ACK of an emergency
 * call's INVITE, *raise becomes that of the attempt that it has to match.
 */
bool emergency_take_request(struct emergency *emergency, msg_t *msg, unsigned *raise);
bool emergency_take_response(struct emergency *emergency, msg_t *msg);

bool emergency_is_calling(const struct emergency *emergency);
void emergency_connected(struct emergency *emergency);
void emergency_lost(struct emergency *emergency);
void emergency_refuse_waiting(struct emergency *emergency);
void emergency_clear(struct emergency *emergency);
