/* SPDX-License-Identifier: MIT */
/* A publisher: the coordinates, on a socket that GeoClue takes for a GPS receiver. */
#pragma once

#include "daemon/manager.h"

struct geoclue *geoclue_new(struct manager *manager);
void geoclue_free(struct geoclue *geoclue);

/* Opens or closes the socket, as the settings say. A failure is logged and is not fatal. */
void geoclue_configure(struct geoclue *geoclue);
void geoclue_announce_change(struct geoclue *geoclue);
