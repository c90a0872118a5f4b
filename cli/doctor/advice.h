/* SPDX-License-Identifier: MIT */
/* What to do about one entry of ListLinks. */
#pragma once

#include "cli/output/view.h"

/* For free(); NULL if there is nothing to do. */
char *next_step_for(const json_object *entry);

/* How soon its next step should be tried when there is no location: the lowest first. */
unsigned urgency_of(const json_object *entry);
