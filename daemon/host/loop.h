/* SPDX-License-Identifier: MIT */
/*
 * The event loop. A handler only notes what happened and calls loop_changed(). Then, before any
 * caller is served, one pass updates the host and the sources, chooses and publishes.
 */
#pragma once

#include <stdbool.h>

#include <systemd/sd-event.h>

#define PRIORITY_NEWS SD_EVENT_PRIORITY_IMPORTANT
#define PRIORITY_UPDATE (PRIORITY_NEWS + 1)

struct loop {
	sd_event *event;
	sd_event_source *update;
	unsigned reloads; /* how often SIGHUP has come */

	sd_event_source *closer, *retry_timer;
	int *closing;
	size_t closing_count;
	unsigned retries;
	uint64_t retry_at, retry_pause;
};

void loop_clear(struct loop *loop);

void loop_changed(struct loop *loop);

/* Watches fd for input, ahead of callers. Takes fd over, also on failure; a negative one is that.
 */
int loop_listen(struct loop *loop, sd_event_source **source, int fd, sd_event_io_handler_t handler,
		void *userdata);
/* The same in turn with callers, for a socket that anyone on a link can keep busy. */
int loop_listen_to_network(struct loop *loop, sd_event_source **source, int fd,
			   sd_event_io_handler_t handler, void *userdata);
/*
 * Stops listening, if it was. The kernel takes milliseconds to close a packet socket, so that is
 * done one at a time, when no caller waits.
 */
void loop_close(struct loop *loop, sd_event_source **source);

/* Whether a negative errno value may go away by itself, as a shortage of descriptors does. */
bool error_may_pass(int error);
/*
 * For whatever failed to open with such an error: there will be a pass, after a pause that grows
 * while the trouble lasts, in which the result is due. For any other error the result is 0.
 */
unsigned loop_retry_later(struct loop *loop, int error);
/* Sets *retry to 0 if it is. */
bool loop_retry_is_due(const struct loop *loop, unsigned *retry);
