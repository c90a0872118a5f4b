/* SPDX-License-Identifier: MIT */
/* A method's arguments, checked and copied out of the message. */
#pragma once

#include <net/if.h>

#include <systemd/sd-bus.h>

#include "daemon/core/places.h"

struct request {
	char interface[IF_NAMESIZE]; /* "" for any */
	uint64_t fresh;              /* how long to wait for the network; 0 not to ask */
	bool names_method;           /* the caller has set the options' method */
	civic_options *options;
	struct place_request place;
	uint64_t generation; /* of the location that the user saw, or 0 */
};

/* Reads whichever arguments the call has. Clear the request, also on failure. */
int request_read(struct request *request, sd_bus_message *call, sd_bus_error *error);
void request_clear(struct request *request);
