/* SPDX-License-Identifier: MIT */
#include "lib/text.h"

#include <libxml/uri.h>

#include "common/utf8.h"

/* iconv would load a module from disk for these 32 characters. */
static uint32_t from_windows_1252(uint8_t byte)
{
	static const uint16_t differs_from_latin1[32] = {
		0x20ac, 0x0081, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021,
		0x02c6, 0x2030, 0x0160, 0x2039, 0x0152, 0x008d, 0x017d, 0x008f,
		0x0090, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022, 0x2013, 0x2014,
		0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0x009d, 0x017e, 0x0178,
	};

	return byte >= 0x80 && byte < 0xa0 ? differs_from_latin1[byte - 0x80] : byte;
}

char *text_collapse(char *text)
{
	char *out = text;
	bool gap = false;

	for (const char *in = text; *in; in++) {
		if (*in == ' ' || *in == '\t' || *in == '\r' || *in == '\n') {
			gap = out > text;
			continue;
		}
		if (gap)
			*out++ = ' ';
		gap = false;
		*out++ = *in;
	}
	*out = '\0';
	return text;
}

int text_from_bytes(char **text, const uint8_t *bytes, size_t size, const char *subject,
		    const struct origin *origin)
{
	bool nul_ended = false, has_controls = false;
	size_t used = 0;
	int r = 0;

	for (; size > 0 && bytes[size - 1] == 0; size--)
		nul_ended = true;

	bool is_utf8 = utf8_check(bytes, size, true);
	AUTO_FREE char *clean = malloc(is_utf8 ? size + 1 : 3 * size + 1);
	if (!clean)
		return -ENOMEM;

	for (size_t at = 0; at < size;) {
		uint32_t c = from_windows_1252(bytes[at]);

		at += is_utf8 ? utf8_next(bytes + at, size - at, &c) : 1;
		if (is_control(c)) {
			has_controls = true;
			c = ' ';
		}
		used += utf8_write(clean + used, c);
	}
	clean[used] = '\0';

	if (nul_ended)
		r = report_warning(origin, CIVIC_CODE_CONTROL, "%s ends in NUL, which was removed",
				   subject);
	if (r == 0 && !is_utf8)
		r = report_warning(origin, CIVIC_CODE_ENCODING,
				   "%s is not UTF-8 and was read as Windows-1252", subject);
	if (r == 0 && has_controls)
		r = report_warning(origin, CIVIC_CODE_CONTROL,
				   "%s holds control characters, which became spaces", subject);
	if (r < 0)
		return r;

	*text = text_collapse(TAKE(clean));
	return 0;
}

bool text_is_absolute_uri(const char *text)
{
	xmlURI *uri = xmlParseURI(text);
	bool absolute = uri && uri->scheme;

	xmlFreeURI(uri);
	return absolute;
}
