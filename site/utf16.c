/* SPDX-License-Identifier: MIT */
#include "site/utf16.h"

#define REPLACEMENT 0xfffd

static size_t put_utf8(char *out, uint32_t c)
{
	size_t length = c < 0x80 ? 1 : c < 0x800 ? 2 : c < 0x10000 ? 3 : 4;

	for (size_t i = length - 1; i > 0; i--, c >>= 6)
		out[i] = (char)(0x80 | (c & 0x3f));
	out[0] = (char)(length == 1 ? c : (0xf00 >> length | c) & 0xff);
	return length;
}

static uint32_t unit_at(const struct utf16 *state, size_t at)
{
	uint16_t unit = read_be16(state->held + at);

	return state->order == UTF16_BIG ? unit : __builtin_bswap16(unit);
}

/* By the byte-order mark, or else by the zero half of a first character in ASCII. */
static void decide(struct utf16 *state)
{
	uint16_t first = read_be16(state->held);

	if (first == 0xfffe || (state->held[0] && !state->held[1]))
		state->order = UTF16_LITTLE;
	else if (first == 0xfeff || (!state->held[0] && state->held[1]))
		state->order = UTF16_BIG;
	else
		state->order = UTF16_NONE;
}

/* Writes the character that is held, if it is complete (RFC 2781 §2.2). */
static size_t flush(struct utf16 *state, char *out)
{
	uint32_t c = unit_at(state, 0);
	bool leads = (c & 0xfc00) == 0xd800;

	if (state->held_size < (leads ? 4 : 2))
		return 0;
	state->held_size = 0;
	if (leads && (unit_at(state, 2) & 0xfc00) == 0xdc00)
		return put_utf8(out, 0x10000 + ((c & 0x3ff) << 10 | (unit_at(state, 2) & 0x3ff)));
	return put_utf8(out, (c & 0xf800) == 0xd800 ? REPLACEMENT : c);
}

size_t utf16_convert(struct utf16 *state, const uint8_t *data, size_t size, char *out)
{
	size_t at = 0, used = 0;

	while (at < size && state->order != UTF16_NONE) {
		state->held[state->held_size++] = data[at++];
		if (state->order == UTF16_UNDECIDED && state->held_size == 2)
			decide(state);
		if (state->order >= UTF16_LITTLE)
			used += flush(state, out + used);
	}
	if (state->order != UTF16_NONE)
		return used;

	used = state->held_size;
	state->held_size = 0;
	memcpy(mempcpy(out, state->held, used), data + at, size - at);
	return used + size - at;
}

bool utf16_is_whole(const struct utf16 *state)
{
	return state->order == UTF16_UNDECIDED || state->held_size == 0;
}
