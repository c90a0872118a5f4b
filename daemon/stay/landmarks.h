/* SPDX-License-Identifier: MIT */
/*
 * Moves that keep the carrier. Of each kind of landmark a link remembers one. If that is gone and
 * another is there, the stay ended when the other appeared (RFC 8415 §18.2.12). So a second prefix
 * beside the first is no move, and nor is a new address in a known one.
 */
#pragma once

#include "daemon/stay/private.h"

/* The remembered ones are known to have been there still at that time, which may be 0. */
void landmarks_survey(struct stay *stay, uint64_t last_seen);
