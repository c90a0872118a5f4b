/* SPDX-License-Identifier: MIT */
/* Gives each link its stay, and ends that on what the kernel says. For the manager. */
#pragma once

#include "daemon/host/links.h"
#include "daemon/host/loop.h"

struct stays;

/* Before there is any link. Returns NULL without memory. */
struct stays *stays_new(struct loop *loop, struct links *links);
/* Before the links go, since those that go end their stays. */
void stays_free(struct stays *stays);

/*
 * Looks at the links that have changed, and at what sources have reported of them. Returns whether
 * a stay has ended since the last call.
 */
bool stays_survey(struct stays *stays);
/* At the end of a pass. Returns when to call again, or NEVER. */
uint64_t stays_settle(struct stays *stays, uint64_t now);
