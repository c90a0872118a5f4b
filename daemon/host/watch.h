/* SPDX-License-Identifier: MIT */
/*
 * Tells that a directory's content may have changed, and never what: its reader starts afresh each
 * time, so a lost event is no special case. The directory may come and go.
 */
#pragma once

#include <stdbool.h>

#include "daemon/host/loop.h"

struct watch {
	struct loop *loop;
	char *path;
	bool await; /* watch the nearest ancestor while the directory is missing */
	sd_event_source *source;
	bool on_path, changed;
	unsigned reloads, retry;
};

int watch_init(struct watch *watch, struct loop *loop, const char *path, bool await);
void watch_clear(struct watch *watch);

/* Whether there was a change since the last call; true the first time. */
bool watch_changed(struct watch *watch);
/* The reader has failed with that error. If it may pass, there will be another change. */
void watch_retry(struct watch *watch, int error);
