/* SPDX-License-Identifier: MIT */
/* Strict UTF-8 (RFC 3629 §4). libxml2's helpers let overlong forms and surrogates through. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Returns the length of the first character, or 0 if the bytes are not one. */
static inline size_t utf8_next(const uint8_t *text, size_t size, uint32_t *character)
{
	static const uint32_t smallest[] = { 0, 0, 0x80, 0x800, 0x10000 };

	if (text[0] < 0x80) {
		*character = text[0];
		return 1;
	}

	size_t length = text[0] >= 0xf0 ? 4 : text[0] >= 0xe0 ? 3 : 2;
	if (text[0] < 0xc0 || text[0] > 0xf4 || length > size)
		return 0;

	uint32_t c = text[0] & (0x7fU >> length);
	for (size_t i = 1; i < length; i++) {
		if ((text[i] & 0xc0) != 0x80)
			return 0;
		c = c << 6 | (text[i] & 0x3fU);
	}
	if (c < smallest[length] || c > 0x10ffff || (c >= 0xd800 && c <= 0xdfff))
		return 0;
	*character = c;
	return length;
}

/* C0, DEL and C1, and the non-characters: XML 1.0 §2.2 bars two of those, and sd-bus all. */
static inline bool is_control(uint32_t c)
{
	return c < 0x20 || (c >= 0x7f && c <= 0x9f) || (c >= 0xfdd0 && c <= 0xfdef) ||
	       (c & 0xfffe) == 0xfffe;
}

/* Also the characters that break a line, or reverse the rest of it. */
static inline bool is_unsafe_to_show(uint32_t c)
{
	return is_control(c) || (c >= 0x2028 && c <= 0x202e) || (c >= 0x2066 && c <= 0x2069);
}

static inline bool utf8_check(const uint8_t *text, size_t size, bool allow_controls)
{
	for (size_t at = 0, length; at < size; at += length) {
		uint32_t c;

		length = utf8_next(text + at, size - at, &c);
		if (length == 0 || (!allow_controls && is_control(c)))
			return false;
	}
	return true;
}

/* Writes a character as UTF-8 (RFC 3629 §3), and returns its length: at most 4. */
static inline size_t utf8_write(char *out, uint32_t c)
{
	static const uint8_t lead[] = { 0, 0, 0xc0, 0xe0, 0xf0 };
	size_t length = c < 0x80 ? 1 : c < 0x800 ? 2 : c < 0x10000 ? 3 : 4;

	for (size_t i = length - 1; i > 0; i--, c >>= 6)
		out[i] = (char)(0x80 | (c & 0x3f));
	out[0] = (char)(lead[length] | c);
	return length;
}
