/* SPDX-License-Identifier: MIT */
/* A phone's connection and its flow to the provider, and how a message gets onto either. */
#pragma once

#include <systemd/sd-bus.h>

#include "sip/dialogs.h"
#include "sip/flow.h"

/* What all phones share. */
struct relay {
	const struct settings *settings;
	sd_event *event;
	sd_bus *bus;
};

struct proxy {
	struct relay *relay;
	struct stream *phone; /* NULL while it is expected to connect again */
	struct flow flow;
	struct dialogs dialogs;
};

/* All borrow their message. */

/* *result is a copy of the phone's message, as the provider is to get it. */
int proxy_prepare(struct proxy *proxy, msg_t *msg, unsigned raise, msg_t **result);
int proxy_send_to_provider(struct proxy *proxy, msg_t *prepared);
int proxy_send_to_phone(struct proxy *proxy, msg_t *rewritten);

/* The relay's own response to a request of the phone's. Anything else gets none. */
void proxy_respond(struct proxy *proxy, msg_t *msg, int status, const char *phrase);
/* Says, to the phone too, why its message did not go: -ELOOP, -ENOTCONN or any other error. */
void proxy_refuse(struct proxy *proxy, msg_t *msg, int error);
