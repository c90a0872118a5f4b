/* SPDX-License-Identifier: MIT */
/* Hardware addresses, which the table keeps as "00:00:5e:00:53:02". */
#pragma once

#include "common/bytes.h"

#define MAC_DIGITS 12

/* Fewer would take in the same maker's access points in other buildings. */
#define MAC_PATTERN_MIN_DIGITS 8

/* Takes any vendor's spelling. */
bool mac_parse(const char *text, char mac[MAC_TEXT_SIZE]);
/* Also takes a star in place of the last digits. */
bool mac_parse_pattern(const char *text, char pattern[MAC_TEXT_SIZE]);
bool mac_is_virtual_router(const char mac[MAC_TEXT_SIZE]);
/* Puts a star in place of all but the first digits. */
void mac_keep_digits(char mac[MAC_TEXT_SIZE], size_t digits);
