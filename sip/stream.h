/* SPDX-License-Identifier: MIT */
/* SIP messages over a connection, TCP or TLS, that never blocks. */
#pragma once

#include <openssl/bio.h>
#include <systemd/sd-event.h>

#include "sip/message.h"

struct stream;

/* Both run only from the event loop. Only ended() may free the stream, and it must. */
struct stream_handler {
	void (*received)(msg_t *msg, void *userdata); /* borrows msg */
	void (*ended)(const char *why, void *userdata);
};

/* Takes bio, even when it fails. */
struct stream *stream_new(sd_event *event, BIO *bio, const struct stream_handler *handler,
			  void *userdata);
void stream_free(struct stream *stream);

/* A fault of the connection is reported later, to ended(). */
int stream_send(struct stream *stream, msg_t *msg);
void stream_ping(struct stream *stream);
/* Makes stream_free() reset the connection, which leaves its port free at once. */
void stream_abandon(struct stream *stream);
