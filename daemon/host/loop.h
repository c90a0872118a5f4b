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

/* Watches fd for input, ahead of callers. Takes fd over, also on failure; a negative one is that.
 */
int loop_listen(struct loop *loop, sd_event_source **source, int fd, sd_event_io_handler_t handler,
		void *userdata);
/* The same in turn with callers, for a socket that anyone on a link can keep busy. */
int loop_listen_to_network(struct loop *loop, sd_event_source **source, int fd,
			   sd_event_io_handler_t handler, void *userdata);
