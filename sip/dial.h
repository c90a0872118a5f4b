/* SPDX-License-Identifier: MIT */
/* Connecting to the provider: DNS (RFC 3263), TCP and verified TLS. */
#pragma once

#include <openssl/ssl.h>
#include <systemd/sd-event.h>

#include "sip/settings.h"

struct connection {
	/* Before dialling: the last connection's ends, if any, which are then tried first. */
	struct endpoint local, remote;
	BIO *bio; /* NULL after a failure */
	char fault[160];
};

/* Says why if it fails. ca_file is NULL for the system's authorities. */
SSL_CTX *tls_context_new(const char *ca_file);

/* Blocks. tls is NULL for plain TCP. */
void dial_now(const struct provider *provider, SSL_CTX *tls, struct connection *connection);

/* The same in a thread. The dial is over when done() runs, which then owns the BIO. */
struct dial;
typedef void dial_done(const struct connection *connection, void *userdata);
struct dial *dial_start(sd_event *event, const struct provider *provider, SSL_CTX *tls,
			const struct connection *last, dial_done *done, void *userdata);
void dial_cancel(struct dial *dial);
