/* SPDX-License-Identifier: MIT */
/*
 * The relay's surroundings on the virtual clock. network.c stands in for sip/stream.c, resolve.c
 * and lookup.c; the phone and the servers use the same streams.
 */
#pragma once

#include "sip/session.h"
#include "tests/sim/clock.h"

#define DOMAIN "provider.test"
#define NAT_ADDRESS "203.0.113.9"
#define SERVER_COUNT 2
#define SECONDS(n) ((uint64_t)((n)*1e6))

void after(uint64_t delay, void (*action)(void *), void *userdata);
const char *header_text(msg_t *msg, const void *header);
void send_text(struct stream *stream, const char *format, ...) PRINTF_LIKE(2, 3);
/* With seen, it fills in received and rport. */
void reply(struct stream *stream, msg_t *request, int status, const struct endpoint *seen,
	   const char *more);

extern struct network {
	char source[16];     /* the address that the host's route has, or "" without a route */
	const char *working; /* an earlier address that still gets through */
	bool still_hears;    /* earlier addresses receive, though they cannot send */
	bool is_lossy;       /* nothing passes */
	uint64_t delay, extra_reply_delay;
	bool nat_keeps_ports, nat_is_silent;
	size_t server_count;
} network;

void network_forget_mappings(void);
/* A connection to the relay, if there is one, or else to the server. */
struct stream *network_connect_phone(struct sessions *relay, const struct stream_handler *handler);
/* A server's end has the client's public address as its remote. */
bool stream_is_open(const struct stream *stream);

extern struct server_model {
	bool follows_connection; /* like Asterisk's rewrite_contact, and not the Contact */
	bool answers;
	unsigned placed;
	bool was_located; /* the last call that was placed */
	/* Of the first server. */
	uint64_t ready_at; /* until then it drops all requests */
	bool is_down, is_hung, is_overloaded;
} servers;

/* Says whether it listens. */
bool server_accept(size_t index, struct stream *stream);
void server_reset_connections(void);
void server_crash(void);
void server_proceed(void);
void server_hang_up(void);
void server_call_back(void);

extern struct phone {
	/* Like Linphone, it pings, heeds rport and repairs a break. Otherwise it is like baresip.
	 */
	bool is_eager;
	struct sessions *relay;
	uint64_t rang_at, answered_at, ended_at, called_back_at;
} phone;

void phone_start(void);
void phone_dial(void);
void phone_hang_up(void);
