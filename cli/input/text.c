/* SPDX-License-Identifier: MIT */
#include "cli/input/text.h"

#include "common/utf8.h"
#include "site/utf16.h"

enum encoding {
	NARROW,
	UTF16_LE,
	UTF16_BE,
	UTF32_LE,
	UTF32_BE,
	ENCODINGS
};

/* The decoders return how much they wrote, or 0 for input that cannot be in their encoding. */
static size_t from_utf16(char *text, const struct bytes *input, bool big_endian)
{
	struct utf16 state = { .order = big_endian ? UTF16_BIG : UTF16_LITTLE };
	size_t size = utf16_convert(&state, input->data, input->size, text);

	return utf16_is_whole(&state) ? size : 0;
}

static size_t from_utf32(char *text, const struct bytes *input, bool big_endian)
{
	size_t size = 0;

	for (size_t at = 0; input->size % 4 == 0 && at < input->size; at += 4) {
		uint32_t c = read_be32(input->data + at);

		c = big_endian ? c : __builtin_bswap32(c);
		if (c > 0x10ffff)
			return 0;
		size += utf8_write(text + size, c);
	}
	return size;
}

/* Without a byte-order mark, text in a wide encoding has to be mostly ASCII. */
static bool is_text(const char *text, size_t size, bool wide)
{
	size_t ascii = 0, others = 0;

	for (const uint8_t *at = (const uint8_t *)text; size-- > 0; at++) {
		if (*at < ' ' && (*at == 0 || !strchr("\t\n\r\f\x1a\x1b", *at)))
			return false;
		ascii += *at < 0x80;
		others += *at >= 0xc0;
	}
	return !wide || 3 * others <= ascii || after_prefix(text, "\xef\xbb\xbf");
}

static bool decode(char *text, const struct bytes *input, enum encoding encoding)
{
	size_t size = input->size;

	if (encoding >= UTF32_LE)
		size = from_utf32(text, input, encoding == UTF32_BE);
	else if (encoding >= UTF16_LE)
		size = from_utf16(text, input, encoding == UTF16_BE);
	else if (size > 0)
		memcpy(text, input->data, size);
	if (size == 0 && input->size > 0)
		return false;

	while (size > 1 && text[size - 1] == '\0')
		size--;
	text[size] = '\0';
	return is_text(text, size, encoding != NARROW);
}

/* Takes out byte-order marks, a terminal's colours and other systems' line ends. */
static void tidy(char *text)
{
	char *out = text;

	for (const char *in = text; *in; in++) {
		size_t colour = after_prefix(in, "\x1b[") ? 2 + strspn(in + 2, "0123456789;") : 0;

		if (after_prefix(in, "\xef\xbb\xbf"))
			in += 2;
		else if (colour && is_letter(in[colour]))
			in += colour;
		else if (*in != '\r' || in[1] != '\n')
			*out++ = (char)(strchr("\r\f\x1a", *in) ? '\n' : *in);
	}
	*out = '\0';
}

/* No raw option passes for text: its `what`, 0 to 2, is a control character. */
char *text_from_file(const struct bytes *input)
{
	AUTO_FREE char *text = must(malloc(UTF16_OUTPUT_SIZE(input->size)));

	for (enum encoding encoding = NARROW; encoding < ENCODINGS; encoding++) {
		if (decode(text, input, encoding)) {
			tidy(text);
			return TAKE(text);
		}
	}
	return NULL;
}

/* Western words have few accents in a row, and those do not spell UTF-8. */
bool text_has_known_encoding(const char *text)
{
	const uint8_t *bytes = (const uint8_t *)text;
	size_t size = strlen(text), in_a_row = 0;
	uint32_t c;

	if (utf8_check(bytes, size, true))
		return true;
	for (size_t at = 0; at < size; at++) {
		in_a_row = bytes[at] >= 0x80 ? in_a_row + 1 : 0;
		if (in_a_row > 2 || utf8_next(bytes + at, size - at, &c) > 1)
			return false;
	}
	return true;
}

static bool is_table(const char *text)
{
	size_t separators = 0;

	for (text += strspn(text, " \n"); *text && *text != '\n' && !is_digit(*text); text++)
		separators += strchr(",;\t", *text) != NULL;
	return separators >= 3;
}

const char *text_advice(const char *text)
{
#define RETYPE "; write it as pairs for \"civicctl encode\", such as country=US city=Reno"
	static const struct {
		const char *sign, *advice;
	} kinds[] = {
		{ "CA Type:",
		  "this looks like Wireshark's description of the option; copy the option "
		  "\"as a Hex Stream\" instead, for \"civicctl decode\"" },
		{ "&lt;",
		  "this looks like XML with &lt; in place of <; paste the document itself" },
		{ "Geolocation:",
		  "this looks like a SIP message without a location in its body; save "
		  "the PIDF-LO document that its Geolocation header names" },
		{ "shape=", SHAPE_ADVICE },
		{ "shape =", SHAPE_ADVICE },
		{ "civic-location", "this looks like a switch's address in words" RETYPE },
		{ "civic-addr", "this looks like a switch's address by CAtype" RETYPE },
		{ "ca-type", "this looks like a switch's address by CAtype" RETYPE },
		{ "location address", "this looks like lldpd's address in words" RETYPE },
		{ "\"country\"", "this looks like an address in JSON or a table" RETYPE },
	};

	for (size_t i = 0; i < COUNT_OF(kinds); i++)
		if (strcasestr(text, kinds[i].sign))
			return kinds[i].advice;
	return is_table(text)
		       ? "this looks like a table (CSV); \"civicctl site\" reads those, or write "
			 "one row as pairs, such as country=US city=Reno"
		       : NULL;
}
