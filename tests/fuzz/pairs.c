/* SPDX-License-Identifier: MIT */
/* What encode, set and validate do with a file, short of the XML parser. */
#include "cli/input/pairs.h"
#include "cli/input/document.h"
#include "cli/input/text.h"
#include "tests/fuzz/fuzz.h"

static void read_pairs(char *text)
{
	const struct arguments arguments = { 0 };
	AUTO_PAIRS struct pairs in_file = { 0 }, in_word = { 0 };
	AUTO_PLACE struct place place = { 0 };
	char *last_line = strrchr(text, '\n');

	if (pairs_from_text(&in_file, text, NULL) != 0 ||
	    place_apply_pairs(&place, &arguments, &in_file) != 0)
		return;
	require(place.address || place.geo);
	if (pairs_from_words(&in_word, (char *[]){ last_line ? last_line + 1 : text, NULL }) == 0 &&
	    place_apply_pairs(&place, &arguments, &in_word) == 0 && place.address)
		require(strlen(civic_address_country(place.address)) == 2);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	AUTO_BYTES struct bytes input = { 0 };
	static FILE *silence;

	if (!silence)
		stderr = silence = must(fopen("/dev/null", "w"));
	require(bytes_set(&input, data, size) == 0);

	AUTO_FREE char *text = text_from_file(&input);
	if (!text)
		return 0;
	free(document_in_text(text).xml);
	if (looks_like_pairs(text) || !text_advice(text))
		read_pairs(text);
	return 0;
}
