/* SPDX-License-Identifier: MIT */
/*
 * Tells that a directory's content may have changed, and never what: its reader starts afresh each
 * time, so a lost event is no special case. The directory may come and go.
 */
#pragma once

#include "daemon/manager.h"

struct watch {
	struct manager *manager;
	char *path;
	bool await; /* watch the nearest ancestor while the directory is missing */
	sd_event_source *source;
	bool on_path, changed;
};

int watch_init(struct watch *watch, struct manager *manager, const char *path, bool await);
void watch_clear(struct watch *watch);

/* Whether there was a change since the last call; true the first time. */
bool watch_changed(struct watch *watch);
