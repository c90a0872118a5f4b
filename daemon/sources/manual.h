/* SPDX-License-Identifier: MIT */
/* A source: the administrator's location.xml. */
#pragma once

#include "daemon/manager.h"

struct manual *manual_new(struct manager *manager);
void manual_free(struct manual *manual);
void manual_update(struct manual *manual);

/* For a change that inotify cannot see, such as one behind a symbolic link. */
void manual_reload(struct manual *manual);
