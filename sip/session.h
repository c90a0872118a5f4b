/* SPDX-License-Identifier: MIT */
/* One connection from a phone, and the connection to the provider that is kept up for it. */
#pragma once

#include <sys/queue.h>

#include "sip/dial.h"
#include "sip/emergency.h"
#include "sip/stream.h"

#define MAX_WAITING 32

/* What the sessions share. */
struct relay {
	const struct settings *settings;
	sd_event *event;
	sd_bus *bus;
	SSL_CTX *tls;
	LIST_HEAD(, session) sessions;
};

struct session {
	LIST_ENTRY(session) link;
	struct relay *relay;
	struct stream *phone, *provider;

	struct connection last; /* the provider's, or the one before while there is none */
	uint64_t connected_at;
	struct dial *dial;
	bool dial_is_awaited;
	sd_event_source *timer; /* the next ping, or without a provider the next dial */
	uint64_t pause;         /* before that dial */
	msg_t *waiting[MAX_WAITING];
	size_t waiting_count;

	struct call calls[MAX_CALLS];
	size_t next_call;
};

/* Takes fd. */
int session_start(struct relay *relay, int fd);
void session_free(struct session *session);
void session_network_changed(struct session *session);

/* For emergency.c. All borrow msg. */
void session_submit(struct session *session, msg_t *msg); /* as if the phone had just sent it */
void session_refuse(struct session *session, msg_t *msg); /* tells the phone that it did not go */
void session_reconnect(struct session *session, const char *why);
