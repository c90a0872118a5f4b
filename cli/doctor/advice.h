/* SPDX-License-Identifier: MIT */
/* What to do about one entry of ListLinks, or about a location's warnings. */
#pragma once

#include "cli/output/view.h"

/* For free(); NULL if there is nothing to do. */
char *next_step_for(const json_object *entry);

/* What the host's user can do instead, where the network is not at fault; or NULL. */
char *next_step_for_user(const json_object *entry, const char *host_state);

/* The same for a location's warnings; NULL if it has none. */
const char *next_step_for_warnings(const json_object *warnings);

/* How soon its next step should be tried when there is no location: the lowest first. */
unsigned urgency_of(const json_object *entry);
