/* SPDX-License-Identifier: MIT */
#include "cli/input/paste.h"

#include <errno.h>
#include <stdarg.h>

#include "common/utf8.h"
#include "lib/civic.h"

int paste_refuse(struct pasted *pasted, const char *format, ...)
{
	va_list values;

	va_start(values, format);
	vsnprintf(pasted->fault, sizeof(pasted->fault), format, values);
	va_end(values);
	return -EBADMSG;
}

unsigned option_kind(unsigned code)
{
	if (code == CIVIC_OPTION || code == 36)
		return CIVIC_OPTION;
	if (code == GEOLOC_OPTION || code == 63)
		return GEOLOC_OPTION;
	return code == GEOCONF_OPTION ? code : 0;
}

/* Word processors and web pages put these in place of a space, a hyphen or a quote. */
static char plain_character(uint32_t c)
{
	if (c == 0xa0 || c == 0xfeff || (c >= 0x2000 && c <= 0x200b) || c == 0x202f || c == 0x1a)
		return ' ';
	if (c >= 0x2010 && c <= 0x2015)
		return '-';
	if (c >= 0x2018 && c <= 0x201f)
		return '"';
	return (char)(c < 0x80 ? c : '?');
}

static uint32_t read_unit(const uint8_t *data, size_t width, bool big_endian)
{
	uint32_t c = 0;

	for (size_t i = 0; i < width; i++)
		c = c << 8 | data[big_endian ? i : width - 1 - i];
	return c;
}

/* Reads input as code units of one width. False if that gives control characters. */
static bool read_as_text(char *text, const struct bytes *input, size_t width, bool big_endian)
{
	size_t used = 0, others = 0;

	if (input->size % width != 0)
		return false;
	for (size_t at = 0, length; at < input->size; at += length) {
		uint32_t c = read_unit(input->data + at, width, big_endian);

		length = width > 1 ? width : utf8_next(input->data + at, input->size - at, &c);
		if (length == 0)
			length = 1; /* some legacy encoding */
		if (c < ' ' && (c == 0 || !strchr("\t\n\r\f\x1a", (int)c)))
			return false;
		if (c == '\r' && (at + width == input->size ||
				  read_unit(input->data + at + width, width, big_endian) != '\n'))
			c = '\n';
		text[used] = plain_character(c);
		others += text[used++] == '?';
	}
	text[used] = '\0';
	return width == 1 || others * 8 <= used;
}

/* No raw option passes for text: its `what`, 0 to 2, is a control character. */
static bool to_text(char *text, const struct bytes *input)
{
	return read_as_text(text, input, 1, false) || read_as_text(text, input, 2, false) ||
	       read_as_text(text, input, 2, true) || read_as_text(text, input, 4, false) ||
	       read_as_text(text, input, 4, true);
}

static int read_text(struct pasted *pasted, char *text)
{
	char *value = text;

	if (text[strspn(text, " \t\r\n")] == '<')
		return paste_refuse(pasted, "this is XML; \"civicctl encode\" reads that");

	int r = paste_find_value(pasted, text, &value);
	return r < 0 ? r : paste_read_numbers(pasted, value);
}

int paste_read(struct pasted *pasted, const struct bytes *input)
{
	AUTO_FREE char *text = malloc(input->size + 1);
	bool raw_coordinates = pasted->option > CIVIC_OPTION && input->size == CIVIC_GEO_SIZE;

	if (!text)
		return -ENOMEM;

	int r = !raw_coordinates && to_text(text, input)
			? read_text(pasted, text)
			: bytes_set(&pasted->payload, input->data, input->size);
	return r < 0 ? r : paste_unframe(pasted);
}
