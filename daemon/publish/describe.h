/* SPDX-License-Identifier: MIT */
/* Locations and links as D-Bus dictionaries. The keys are documented in the introspection XML. */
#pragma once

#include <systemd/sd-bus.h>

#include "daemon/core/current.h"

int describe_location(sd_bus_message *reply, const struct current *current,
		      const struct candidate *candidate, const civic_options *options);
int describe_candidates(sd_bus_message *reply, const struct current *current);
int describe_links(sd_bus_message *reply, const struct current *current);
/* Both show that user only the names of their own places, and of the one in use. */
int describe_visit(sd_bus_message *reply, const struct current *current, const struct visit *visit,
		   uid_t user);
int describe_places(sd_bus_message *reply, const struct current *current, uid_t user);
