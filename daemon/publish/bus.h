/* SPDX-License-Identifier: MIT */
/* A publisher: the object on the system bus, and the gate in front of its methods. */
#pragma once

#include <systemd/sd-bus.h>

#include "daemon/manager.h"

int bus_new(struct bus **result, struct manager *manager);
void bus_free(struct bus *bus);

sd_bus *bus_connection(const struct bus *bus);
int bus_take_name(struct bus *bus);
void bus_announce_change(struct bus *bus);
void bus_forget_grants(struct bus *bus);
