/* SPDX-License-Identifier: MIT */
/* Brings a link's lease record up to date with one event. */
#pragma once

#include "hooks/clients.h"

/* error says why the event could not be read whole, or is 0. Failures go to stderr. */
void event_commit(struct event *event, int error);
