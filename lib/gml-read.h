/* SPDX-License-Identifier: MIT */
#pragma once

#include "lib/document.h"
#include "lib/geo.h"

/* Gives 0 or -ENOMEM. *fault says why the shape is unusable, *loss what of it was; or NULL. */
int shape_read(civic_geo *geo, xmlNode *node, const char **fault, const char **loss);
/* False unless text is a number, and geo has no height yet. */
bool floor_read(civic_geo *geo, const char *text);
