/* SPDX-License-Identifier: MIT */
/*
 * An emergency call's INVITE, as the phone sent it, kept so that it can wait for the location and
 * for a connection, and be sent again. The location itself is never kept.
 */
#pragma once

#include "sip/lookup.h"
#include "sip/proxy.h"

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

	struct servers failed;
	unsigned losses; /* of a connection to this server, before any response */

	msg_t *redirection;
	uint64_t redirected_at;
};

/* For the first INVITE, and for each with which the phone authenticates. Needs call->proxy. */
void call_start(struct call *call, msg_t *invite, bool is_redirected);
/* Ends it, and tells the phone. */
void call_fail(struct call *call, const char *why);
void call_clear(struct call *call);

/* These say whether the message is dealt with. If not, it is to be forwarded. */
bool call_take_cancel(struct call *call, msg_t *msg);
bool call_take_response(struct call *call, msg_t *msg);

/* Whether it was just redirected to this address. */
bool call_was_redirected(const struct call *call, const url_t *url);

void call_connected(struct call *call);
void call_lost(struct call *call);
