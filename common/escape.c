/* SPDX-License-Identifier: MIT */
#include "common/escape.h"

#include <stdio.h>
#include <string.h>

#include "common/utf8.h"

char *escape_text(char *out, size_t capacity, const char *text)
{
	size_t size = strlen(text), used = 0;

	for (size_t at = 0; at < size;) {
		uint32_t c;
		size_t length = utf8_next((const uint8_t *)text + at, size - at, &c);
		bool plain = length > 0 && !is_unsafe_to_show(c);

		if (used + (plain ? length : 4) >= capacity)
			break;
		if (plain) {
			memcpy(out + used, text + at, length);
			used += length;
			at += length;
		} else {
			used += (size_t)snprintf(out + used, 5, "\\x%02x", (uint8_t)text[at++]);
		}
	}
	out[used] = '\0';
	return out;
}

bool is_plain_text(const char *text, size_t size)
{
	size_t length = strnlen(text, size);

	if (length == size)
		return false;
	for (size_t at = 0, step; at < length; at += step) {
		uint32_t c = 0;

		step = utf8_next((const uint8_t *)text + at, length - at, &c);
		if (step == 0 || is_unsafe_to_show(c))
			return false;
	}
	return length == 0 || (text[0] != ' ' && text[length - 1] != ' ');
}
