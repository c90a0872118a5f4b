/* SPDX-License-Identifier: MIT */
/*
 * Moves that keep the carrier. Of each kind of landmark a link remembers the oldest that it has. If
 * that is gone and another is there, the stay ended when the other appeared (RFC 8415 §18.2.12). So
 * a second prefix beside the first is no move, and nor is a new address in a known one.
 */
#pragma once

#include "daemon/host/links.h"

void landmarks_survey(struct link *link);

/* Takes up what an earlier run of the daemon knew at that time, when the link had that path. */
void landmarks_recall(struct link *link, const struct bearings *bearings, uint64_t path,
		      uint64_t when);
