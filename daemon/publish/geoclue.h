/* SPDX-License-Identifier: MIT */
/* A publisher: the coordinates, on a socket that GeoClue takes for a GPS receiver. */
#pragma once

#include "daemon/core/current.h"

struct geoclue *geoclue_new(struct loop *loop, const struct current *current);
void geoclue_free(struct geoclue *geoclue);

/* Opens or closes the socket; a failure is only logged. Without geoclue, it checks the settings. */
void geoclue_configure(struct geoclue *geoclue, struct settings *settings);
void geoclue_announce_change(struct geoclue *geoclue);
