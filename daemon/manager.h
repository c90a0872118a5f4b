/* SPDX-License-Identifier: MIT */
/*
 * The daemon's state. An event handler only notes what happened and calls manager_changed().
 * Then, before any caller is served, one pass updates the sources, chooses, publishes and sets
 * the only timer.
 */
#pragma once

#include <systemd/sd-event.h>

#include "daemon/core/choice.h"

#define PRIORITY_NEWS SD_EVENT_PRIORITY_IMPORTANT
#define PRIORITY_UPDATE (PRIORITY_NEWS + 1)

struct manager {
	sd_event *event;
	sd_event_source *update, *timer;

	struct settings settings;
	struct table links;
	struct store store;
	struct world world;      /* the three above, as of the last update */
	uint64_t boot_unix_time; /* what turns the boot clock into the wall clock */

	struct candidate chosen; /* its answer is NULL if there is no location */
	struct answer *published;
	uint64_t generation;
	uint64_t started;
	bool ready;

	struct netlink *netlink;
	struct leases *leases;
	struct manual *manual;
	struct queries *queries;
	struct resume *resume;
	struct bus *bus;
	struct geoclue *geoclue;
};

/* Runs until SIGTERM or a fatal error. */
int manager_run(void);

void manager_changed(struct manager *manager);

/* Watches fd for input, ahead of callers. The source takes fd over, also on failure. */
int manager_listen(struct manager *manager, sd_event_source **source, int fd,
		   sd_event_io_handler_t handler, void *userdata);
