/* SPDX-License-Identifier: MIT */
/*
 * An emergency call's INVITE, as the phone sent it, kept so that it can wait for the location and
 * for a connection, and be sent again. The location itself is never kept.
 */
#pragma once

#include "sip/lookup.h"
#include "sip/proxy.h"

#define MAX_CALLS 8

struct call {
	struct proxy *proxy;
	msg_t *invite;
	enum call_state {
		CALL_OVER,
		CALL_CONNECTING,
		CALL_LOCATING,
		CALL_SENT,
		CALL_PROCEEDING,
		CALL_FAILING_OVER /* a server has turned it down, and the next is sought */
	} state;
	uint64_t since; /* in this state */
	uint64_t stalled_at;
	sd_event_source *timer;
	struct lookup lookup;
	bool has_asked_network, has_provisional, is_cancelled, is_redirected;
	const char *why_plain; /* once set, later attempts go as the phone sent them */

	/* The latest attempt at this INVITE. */
	unsigned attempts;
	unsigned raise;
	msg_t *cancel;
	bool is_open;    /* it has had no final response */
	bool is_located; /* the relay added something */
	msg_t *failure;  /* its response, while the next server is sought */

	struct servers failed;
	unsigned losses; /* of a connection to this server, before any response */

	msg_t *redirection;
	uint64_t redirected_at;
};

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
