/* SPDX-License-Identifier: MIT */
/* Asking civicd for the location, without ever waiting long. */
#pragma once

#include <systemd/sd-bus.h>

/* Either pidf or why_not is NULL. why_not is fit for the log. */
typedef void lookup_done(const char *pidf, const char *why_not, void *userdata);

struct lookup {
	sd_bus_slot *slot;
	sd_event_source *timer;
	lookup_done *done;
	void *userdata;
};

/* Calls done() once, perhaps before it returns. Opens *bus, and again after the bus has gone. */
void lookup_start(struct lookup *lookup, sd_event *event, sd_bus **bus, uint64_t patience,
		  lookup_done *done, void *userdata);
void lookup_cancel(struct lookup *lookup);
