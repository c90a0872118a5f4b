/* SPDX-License-Identifier: MIT */
/* SIP messages over a connection, TCP or TLS, that never blocks. */
#pragma once

#include <openssl/ssl.h>
#include <systemd/sd-event.h>

#include "sip/endpoint.h"
#include "sip/message.h"

/*
 * TCP's keep-alives hold a NAT's mapping and find a dead connection. Unlike a ping, one that is
 * lost leaves no retransmission timer backing off in front of the next message.
 */
#define KEEP_ALIVE_SECONDS 15

struct stream;

/* All run only from the event loop. connected() may free the stream, and ended() must. */
struct stream_handler {
	void (*connected)(void *userdata);
	void (*received)(msg_t *msg, void *userdata); /* borrows msg */
	void (*pinged)(void *userdata);               /* optional; the stream has answered */
	void (*ended)(const char *why, void *userdata);
};

struct stream_target {
	const struct endpoint *remote;
	uint16_t local_port; /* a wish: any other serves if it is taken */
	SSL_CTX *tls;        /* NULL for plain TCP */
	const char *name;    /* that the certificate must have */
};

struct stream_status {
	struct endpoint local, remote; /* local is empty until TCP has connected */
	bool is_untrusted;             /* it ended because of the certificate */
	bool is_unacknowledged;        /* TCP has not yet delivered all that was sent */
	uint64_t delivered;            /* only ever grows */
	unsigned retransmissions;
	uint64_t since_acknowledgement;
};

/* For an accepted connection. Takes fd, even when it fails. */
struct stream *stream_new(sd_event *event, int fd, const struct stream_handler *handler,
			  void *userdata);
/* Nothing may be sent before connected(). */
int stream_connect(struct stream **result, sd_event *event, const struct stream_target *target,
		   const struct stream_handler *handler, void *userdata);
void stream_hand_over(struct stream *stream, const struct stream_handler *handler, void *userdata);

/* Resets the connection: nothing more is delivered, and its port is free. */
void stream_free(struct stream *stream);
/* Frees it too, but leaves TCP to deliver what was sent. */
void stream_close(struct stream *stream);

/* A fault of the connection is reported later, to ended(). */
int stream_send(struct stream *stream, msg_t *msg);
void stream_ping(struct stream *stream);

/* Whether unanswered keep-alives end it only after half an hour, instead of 32 s. */
void stream_set_patient(struct stream *stream, bool patient);
struct stream_status stream_status(const struct stream *stream);

/* The address from which a new connection would leave. False without a route. */
bool stream_find_source(const struct endpoint *remote, struct endpoint *source);
