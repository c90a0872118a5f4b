/* SPDX-License-Identifier: MIT */
/* A publisher: the object on the system bus, and the gate in front of its methods. */
#pragma once

#include <systemd/sd-bus.h>

#include "daemon/core/current.h"

struct bus;

int bus_new(struct bus **result, struct loop *loop, struct current *current);
void bus_free(struct bus *bus);
/* Without a bus, it only checks the settings. */
void bus_configure(struct bus *bus, struct settings *settings);

sd_bus *bus_connection(const struct bus *bus);
int bus_take_name(struct bus *bus);
void bus_announce_change(struct bus *bus);
/* For when nothing else has changed. */
void bus_announce_state(struct bus *bus);
/* After a pass: answers the calls that have waited for it. Returns the next deadline, or NEVER. */
uint64_t bus_update(struct bus *bus);
