/* SPDX-License-Identifier: MIT */
/* Each link's stay in /run, so that a restart neither ends one nor brings one back. */
#pragma once

#include "daemon/stay/private.h"

/* Takes up what an earlier run left. -ENOENT, with the state untouched, if that is nothing. */
int stay_note_read(struct stay *stay);
/* Only if the state has changed. */
int stay_note_write(struct stay *stay);
void stay_note_drop(struct stay *stay);
