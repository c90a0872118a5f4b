/* SPDX-License-Identifier: MIT */
/*
 * The one thing that the relay remembers: an emergency call's INVITE, as the phone sent it, so that
 * it can wait for the location and be sent again. The location itself is never kept.
 */
#pragma once

#include "sip/lookup.h"
#include "sip/rewrite.h"

#define MAX_CALLS 8

struct session;

struct call {
	struct session *session;
	msg_t *invite;
	enum {
		CALL_IDLE,
		CALL_ASKING,
		CALL_SENT,
		CALL_PROCEEDING
	} state;
	enum attempt attempt; /* the latest that was sent */
	bool cancelled;
	const char *why_plain; /* once set, later attempts go without a location at once */
	unsigned losses;       /* of the connection, before any response */
	struct lookup lookup;
	sd_event_source *silence;
};

/* These see every message while the provider is connected, and say whether it is dealt with. */
bool emergency_take_invite(struct session *session, msg_t *msg);
bool emergency_take_response(struct session *session, msg_t *msg);

/* For the CANCEL or ACK of an emergency call's INVITE, the attempt that it has to match. */
enum attempt emergency_follow_up(struct session *session, const sip_t *sip);

void emergency_connection_lost(struct session *session);
void emergency_forget(struct session *session);
