/* SPDX-License-Identifier: MIT */
/*
 * The event loop. A handler only notes what happened and calls loop_changed(). Then, before any
 * caller is served, one pass updates the host and the sources, chooses and publishes.
 */
#pragma once

#include <systemd/sd-event.h>

#define PRIORITY_NEWS SD_EVENT_PRIORITY_IMPORTANT
#define PRIORITY_UPDATE (PRIORITY_NEWS + 1)

struct loop {
	sd_event *event;
	sd_event_source *update;
	unsigned reloads; /* how often SIGHUP has come */
};

void loop_changed(struct loop *loop);

/* Watches fd for input, ahead of callers. The source takes fd over, also on failure. */
int loop_listen(struct loop *loop, sd_event_source **source, int fd, sd_event_io_handler_t handler,
		void *userdata);
