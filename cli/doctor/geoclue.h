/* SPDX-License-Identifier: MIT */
#pragma once

#include "cli/output/view.h"

/* Whether GeoClue is "installed" and "fed", and the "lines" that say so or what to do. */
json_object *examine_geoclue(void);
