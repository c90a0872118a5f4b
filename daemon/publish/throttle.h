/* SPDX-License-Identifier: MIT */
/* Guards against callers that do not read their replies. One that waits for each never notices. */
#pragma once

#include <systemd/sd-bus.h>

struct throttle;

/* Filters every call on a bus that is attached to an event loop, introspection included. */
int throttle_new(struct throttle **result, sd_bus *bus);
void throttle_free(struct throttle *throttle);
