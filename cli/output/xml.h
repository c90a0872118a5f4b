/* SPDX-License-Identifier: MIT */
#pragma once

#include "cli/input/place.h"

/* A document that reads back as the same place, in every language. *xml is for free(). */
int place_to_xml(const struct place *place, const struct arguments *arguments, char **xml);
