/* SPDX-License-Identifier: MIT */
/* Turns a file into UTF-8 piece by piece if it is UTF-16. iconv would map a module for that. */
#pragma once

#include "common/util.h"

/* Starts as all zeros. */
struct utf16 {
	enum {
		UTF16_UNDECIDED,
		UTF16_NONE,
		UTF16_LITTLE,
		UTF16_BIG
	} order;
	uint8_t held[4];
	size_t held_size;
};

#define UTF16_OUTPUT_SIZE(input_size) (2 * (input_size) + 8)

/* Returns how much it wrote to out. Other encodings pass as they are. */
size_t utf16_convert(struct utf16 *state, const uint8_t *data, size_t size, char *out);
/* Whether the file may end here. */
bool utf16_is_whole(const struct utf16 *state);
