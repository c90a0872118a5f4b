/* SPDX-License-Identifier: MIT */
#include "site/code-page.h"

/* For the Latin code pages: the letters that Windows-1252 has at the same bytes. */
static const struct {
	const char *countries, *shared_letters;
} code_pages[] = {
	{ "AL BA CZ HR HU ME PL RO RS SI SK", /* Windows-1250 */
	  "\x8a\x8e\x9a\x9e\xc1\xc2\xc4\xc7\xc9\xcb\xcd\xce\xd3\xd4\xd6\xda\xdc\xdd\xdf"
	  "\xe1\xe2\xe4\xe7\xe9\xeb\xed\xee\xf3\xf4\xf6\xfa\xfc\xfd" },
	{ "AZ TR", "\xc2\xc7\xce\xd6\xdb\xdc\xe2\xe7\xe9\xee\xf6\xfb\xfc" }, /* Windows-1254 */
	{ "EE LT LV", "\xc4\xc5\xc9\xd3\xd5\xd6\xdc\xdf\xe4\xe5\xe9\xf3\xf5\xf6\xfc" }, /* 1257 */
	{ "VN", "\xc0\xc1\xc2\xc9\xca\xcd\xd3\xd4\xda\xe0\xe1\xe2\xe8\xe9\xea\xed\xf3\xf4\xf9"
		"\xfa" }, /* 1258 */
};

/* Apostrophes, dashes, the no-break space, degrees and ordinals, and Catalan's middle dot */
#define SIGNS_IN_WORDS "\x92\x96\x97\xa0\xad\xaa\xb0\xb4\xb7\xba"
#define OTHER_SIGNS "\x80\x84\x85\x91\x93\x94\x95\x99\xa3\xa7\xa9\xab\xae\xb2\xbb\xbc\xbd\xbe\xd7"

static bool is_accented(uint8_t c)
{
	return (c >= 0xc0 && c != 0xd7 && c != 0xf7) ||
	       (c && strchr("\x8a\x8c\x8e\x9a\x9c\x9e", c));
}

static bool is_any_letter(uint8_t c)
{
	return is_letter(c) || is_accented(c);
}

static bool is_capital(uint8_t c)
{
	return is_accented(c) && (c < 0x90 || (c >= 0xc0 && c < 0xdf));
}

/* Other scripts come out as runs of accents, and DOS's or the Mac's letters as stray signs. */
static bool is_garbled(const uint8_t *text)
{
	size_t run = 0, accents = 0, plain = 0;

	for (uint8_t before = ' '; *text; before = *text++) {
		run = is_accented(*text) ? run + 1 : 0;
		accents += run > 0;
		plain += is_letter(*text);
		if (run > 3 || (is_capital(*text) && before >= 'a' && before <= 'z'))
			return true;
		if (*text >= 0x80 && run == 0 && !strchr(SIGNS_IN_WORDS, *text) &&
		    (!strchr(OTHER_SIGNS, *text) ||
		     (is_any_letter(before) && is_any_letter(text[1]))))
			return true;
	}
	return accents > 1 && plain == 0;
}

bool is_other_code_page(const char *text, const char *country)
{
	for (size_t i = 0; i < COUNT_OF(code_pages); i++) {
		if (!strstr(code_pages[i].countries, country))
			continue;
		for (const char *c = text; *c; c++)
			if ((uint8_t)*c >= 0x80 && !strchr(code_pages[i].shared_letters, *c) &&
			    !strchr("\x84\x92\x93\x94\x96\xa0", *c))
				return true;
	}
	return is_garbled((const uint8_t *)text);
}
