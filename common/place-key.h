/* SPDX-License-Identifier: MIT */
/* An ELIN or a place's ID. It ends up in a SIP header, so it holds nothing that is syntax there. */
#pragma once

#include "common/util.h"

#define PLACE_KEY_SIZE 65
#define PLACE_KEY_RULE "up to 64 letters, digits and +-._"

static inline bool is_place_key(const char *text)
{
	size_t length = 0;

	while (is_letter(text[length]) || is_digit(text[length]) ||
	       (text[length] && strchr("+-._", text[length])))
		length++;
	return length > 0 && length < PLACE_KEY_SIZE && !text[length];
}
