/* SPDX-License-Identifier: MIT */
/* Asking civicd for the place, without ever waiting long. */
#pragma once

#include <systemd/sd-bus.h>

#include "sip/place.h"
#include "sip/settings.h"

#define CALL_PATIENCE (200 * USEC_PER_MSEC)

struct lookup_request {
	const struct settings *settings;
	uint64_t patience;
	bool fresh;   /* has civicd ask the network again, for half of that time at most */
	bool details; /* asks for more than the PIDF-LO even if no header needs it */
};

typedef void lookup_done(const struct place *place, void *userdata);

struct lookup {
	sd_bus_slot *slot;
	sd_event_source *timer;
	bool wants_details;
	sd_bus_message *document; /* holds pidf */
	const char *pidf;
	lookup_done *done;
	void *userdata;
};

/* Calls done() once, perhaps before it returns. Opens *bus, and again after the bus has gone. */
void lookup_start(struct lookup *lookup, sd_event *event, sd_bus **bus,
		  const struct lookup_request *request, lookup_done *done, void *userdata);
void lookup_cancel(struct lookup *lookup);

/* The same for a command, with the details. It returns after done() has run. */
void lookup_now(const struct settings *settings, lookup_done *done, void *userdata);
