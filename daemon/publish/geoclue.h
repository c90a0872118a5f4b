/* SPDX-License-Identifier: MIT */
/* A publisher: the coordinates for GeoClue, both on an NMEA socket and in a file. */
#pragma once

#include "daemon/core/current.h"

struct geoclue *geoclue_new(struct loop *loop, const struct current *current);
void geoclue_free(struct geoclue *geoclue);

/* Starts or ends the feed; a failure is only logged. Without geoclue, it checks the settings. */
void geoclue_configure(struct geoclue *geoclue, struct settings *settings);
void geoclue_announce_change(struct geoclue *geoclue);
