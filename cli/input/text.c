/* SPDX-License-Identifier: MIT */
#include "cli/input/text.h"

#include "common/utf8.h"

static uint32_t read_unit(const uint8_t *data, size_t width, bool big_endian)
{
	uint32_t c = 0;

	for (size_t i = 0; i < width; i++)
		c = c << 8 | data[big_endian ? i : width - 1 - i];
	return c;
}

/* Reads code units of one width. Without a byte-order mark, wide ones have to be mostly ASCII. */
static bool read_units(char *text, const struct bytes *input, size_t width, bool big_endian)
{
	size_t size = input->size, others = 0;

	if (size % width != 0)
		return false;
	while (size > width && all_zero(input->data + size - width, width))
		size -= width;
	for (size_t at = 0; at < size; at += width) {
		uint32_t c = read_unit(input->data + at, width, big_endian);

		if (width == 2 && c >> 10 == 0x36 && at + 2 < size)
			c = 0x10000 + ((c & 0x3ff) << 10) +
			    (read_unit(input->data + (at += 2), 2, big_endian) & 0x3ff);
		if (c > 0x10ffff || (c < ' ' && (c == 0 || !strchr("\t\n\r\f\x1a\x1b", (int)c))))
			return false;
		others += c >= 0x80;
		if (width == 1)
			*text++ = (char)c;
		else
			text += utf8_write(text, c);
	}
	*text = '\0';
	return width == 1 || others * 4 * width <= size ||
	       read_unit(input->data, width, big_endian) == 0xfeff;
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
	AUTO_FREE char *text = must(malloc(2 * input->size + 1));

	if (!read_units(text, input, 1, false) && !read_units(text, input, 2, false) &&
	    !read_units(text, input, 2, true) && !read_units(text, input, 4, false) &&
	    !read_units(text, input, 4, true))
		return NULL;
	tidy(text);
	return TAKE(text);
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
