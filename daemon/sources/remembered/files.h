/* SPDX-License-Identifier: MIT */
/* The places in the state directory, a file each. Only the daemon writes there. */
#pragma once

#include "daemon/sources/remembered/place.h"

/* A file that cannot be read gives a damaged place. After a shortage, it fails and has none. */
int places_load(struct places *places);
void places_clear(struct places *places);

/* In any letter case. */
struct saved_place *places_find(const struct places *places, uid_t owner, const char *name);

/* These two change nothing on failure. The first takes *place over, in place of its namesake. */
int places_put(struct places *places, struct saved_place **place);
int places_remove(struct places *places, struct saved_place *place);
/* Writes a place that has been changed where it is. */
int place_save(const struct saved_place *place);
