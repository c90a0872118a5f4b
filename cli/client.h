/* SPDX-License-Identifier: MIT */
/* Calls to the daemon. */
#pragma once

#include <systemd/sd-bus.h>

#include "cli/output/view.h"

struct client {
	sd_bus *bus;
	uint64_t fresh; /* milliseconds that a Get method may wait for the network; 0 not to ask */
	bool quiet;     /* the caller reports failures itself, from why */
	char *why;      /* of the last failure */
};

void client_clear(struct client *client);
#define AUTO_CLIENT __attribute__((cleanup(client_clear)))

int client_connect(struct client *client);

/*
 * The reply comes as JSON, with keys like LostServer as lost_server. arguments supplies the options
 * of a Get method, and is NULL for a List method.
 */
int client_call(struct client *client, const char *method, const struct arguments *arguments,
		json_object **result);
/* The property State of a daemon that has answered a call, for free(); or NULL. */
char *client_state(struct client *client);

/* The same for any method. append may be NULL, and so may result if the method has none. */
typedef int argument_writer(sd_bus_message *call, const void *userdata);
argument_writer append_string;
int client_send(struct client *client, const char *method, argument_writer *append,
		const void *userdata, json_object **result);
int client_refresh(struct client *client, const char *interface);
