/* SPDX-License-Identifier: MIT */
/*
 * The connection to the provider that is kept up for one phone: a flow, in RFC 5626's term.
 * Registrations and dialogs hang on it, so it is given up only for one that is known to be better.
 */
#pragma once

#include "sip/dial.h"
#include "sip/retransmitter.h"
#include "sip/rewrite.h"

/* All run only from the event loop. */
struct flow_handler {
	void (*connected)(void *userdata);
	void (*received)(msg_t *msg, void *userdata); /* borrows msg */
	/* What is sent from here still goes to the old server, if that is merely being left. */
	void (*lost)(void *userdata);
	/* Every server's certificate was refused, so there is no use in waiting. */
	void (*untrusted)(void *userdata);
};

/* Why a second connection is being made while there is one. */
enum flow_doubt {
	DOUBT_NONE,
	DOUBT_STALLED,  /* TCP gets no acknowledgement */
	DOUBT_REROUTED, /* the route has another source address */
	DOUBT_SERVER,   /* the server fails its requests */
};

struct flow {
	sd_event *event;
	const struct flow_handler *handler;
	void *userdata;
	struct dial_plan plan;

	struct stream *stream; /* NULL while there is no connection */
	/* Of that connection, or else of the last. */
	struct addresses addresses;
	struct endpoint server;
	bool knows_contact;
	uint64_t connected_at, sent_at;
	bool has_invite_in_flight;
	struct retransmitter retransmitter;
	struct stream *former; /* a replaced connection, on which requests may still arrive */

	struct servers servers; /* all of the provider's */
	bool has_call;
	sd_event_source *timer;

	struct dial *dial;
	uint64_t dialled_at, hurry_until;
	char fault[160];

	enum flow_doubt doubt;
	struct endpoint doubted_source;
	uint64_t delivered; /* by stream, when it was last looked at */
	struct stream *spare;
	unsigned retransmissions; /* of stream, when spare connected */
	uint64_t replace_at;
};

/* It connects once flow_open() is called, and from then on whenever the connection is lost. */
void flow_init(struct flow *flow, sd_event *event, const struct dial_plan *plan,
	       const struct flow_handler *handler, void *userdata);
void flow_clear(struct flow *flow);
/* Something waits to be sent. */
void flow_open(struct flow *flow);

/* -ENOTCONN without a connection. */
int flow_send(struct flow *flow, msg_t *msg);
void flow_ping(struct flow *flow);
bool flow_is_stalled(const struct flow *flow);

/* While a call rings or is up, no time-out ends the connection. */
void flow_set_has_call(struct flow *flow, bool has_call);
void flow_network_changed(struct flow *flow);

/* Replaces a stalled connection if it stays so while a new one gets through. */
void flow_verify(struct flow *flow);
/* Moves to a server that is not among these (RFC 3263 §4.3), if one can be reached. */
void flow_fail_over(struct flow *flow, const struct servers *failed);
bool flow_is_failing_over(const struct flow *flow);
void flow_cancel_fail_over(struct flow *flow);
