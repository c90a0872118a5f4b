/* SPDX-License-Identifier: MIT */
/* Knows cells that a spreadsheet has changed. Each damage_to_*() returns what happened, or NULL. */
#pragma once

#include <stdbool.h>

bool is_error_value(const char *cell);

const char *damage_to_text(const char *cell);
/* Also what would be fair in a street's name, but not in a port, a room or a house number. */
const char *damage_to_label(const char *cell);
const char *damage_to_whole_number(const char *cell);
const char *damage_to_postal_code(const char *cell, const char *country);
