/* SPDX-License-Identifier: MIT */
#include "lib/language.h"

#include <stdio.h>

#include <libxml/xmlstring.h>

static size_t subtag_length(const char *subtag)
{
	return strcspn(subtag, "-");
}

static const char *next_subtag(const char *subtag)
{
	subtag += subtag_length(subtag);
	return *subtag ? subtag + 1 : subtag;
}

static bool same_subtag(const char *a, const char *b)
{
	size_t length = subtag_length(a);

	return length == subtag_length(b) &&
	       xmlStrncasecmp(BAD_CAST a, BAD_CAST b, (int)length) == 0;
}

static bool is_letters(const char *subtag, size_t length)
{
	for (size_t i = 0; i < length; i++)
		if (!is_letter(subtag[i]))
			return false;
	return subtag_length(subtag) == length;
}

bool language_parse(char tag[TAG_SIZE], const char *text)
{
	size_t length = strlen(text), run = 0;

	if (length >= TAG_SIZE)
		return false;
	for (size_t i = 0; i < length; i++) {
		tag[i] = (char)(text[i] == '_' ? '-' : text[i]);
		if (tag[i] == '-' && run > 0)
			run = 0;
		else if (++run > 8 || !(is_letter(tag[i]) || (is_digit(tag[i]) && i >= run)))
			return false;
	}
	tag[length] = '\0';
	return run > 0;
}

int language_read(char tag[TAG_SIZE], const char *text, const struct origin *origin)
{
	char bare[TAG_SIZE + 1];

	/* RFC 4776 §3.4: i-default is what no language means. */
	if (!*text || xmlStrcasecmp(BAD_CAST text, BAD_CAST "i-default") == 0) {
		tag[0] = '\0';
		return 0;
	}

	/* A POSIX locale may name its encoding: en_US.UTF-8. */
	snprintf(bare, sizeof(bare), "%.*s", (int)strcspn(text, "."), text);
	if (!language_parse(tag, bare)) {
		tag[0] = '\0';
		return report_warning(origin, CIVIC_CODE_LANGUAGE,
				      "\"%s\" is not a language tag and was left out", text);
	}
	if (streq(tag, text))
		return 0;
	return report_warning(origin, CIVIC_CODE_LANGUAGE, "language \"%s\" was read as \"%s\"",
			      text, tag);
}

static void title_case(char script[SCRIPT_SIZE], const char *text)
{
	script[0] = to_upper(text[0]);
	for (size_t i = 1; i < 4; i++)
		script[i] = to_lower(text[i]);
	script[4] = '\0';
}

int script_read(char script[SCRIPT_SIZE], const char *text, const struct origin *origin)
{
	script[0] = '\0';
	if (!*text)
		return 0;
	if (!is_letters(text, 4) || text[4])
		return report_warning(origin, CIVIC_CODE_LANGUAGE,
				      "\"%s\" is not a script code and was left out", text);

	title_case(script, text); /* RFC 4776 §3.4 */
	if (streq(script, text))
		return 0;
	return report_warning(origin, CIVIC_CODE_LANGUAGE, "script \"%s\" was read as \"%s\"", text,
			      script);
}

/* RFC 5646 §2.1: the script follows the language and its three-letter extensions. */
static size_t script_position(const char *tag)
{
	size_t end = subtag_length(tag);

	while (tag[end] && is_letters(tag + end + 1, 3))
		end += 4;
	return end;
}

bool language_join(char joined[TAG_SIZE], const char *tag, const char *script)
{
	snprintf(joined, TAG_SIZE, "%s", tag);
	if (!*script)
		return true;
	if (!*tag)
		tag = "und";

	size_t at = script_position(tag);
	if (tag[at] && is_letters(tag + at + 1, 4))
		return same_subtag(tag + at + 1, script);
	if (subtag_length(tag) == 1 || strlen(tag) + SCRIPT_SIZE >= TAG_SIZE)
		return false;
	snprintf(joined, TAG_SIZE, "%.*s-%s%s", (int)at, tag, script, tag + at);
	return true;
}

void language_split(const char *joined, char tag[TAG_SIZE], char script[SCRIPT_SIZE])
{
	size_t at = script_position(joined);
	char rejoined[TAG_SIZE];

	if (joined[at] && is_letters(joined + at + 1, 4)) {
		title_case(script, joined + at + 1);
		snprintf(tag, TAG_SIZE, "%.*s%s", (int)at, joined, joined + at + SCRIPT_SIZE);
		if (language_join(rejoined, tag, script) && streq(rejoined, joined))
			return;
	}
	snprintf(tag, TAG_SIZE, "%s", joined);
	script[0] = '\0';
}

unsigned language_match(const char *wanted, const char *tag)
{
	unsigned score = 1;

	if (!same_subtag(wanted, tag))
		return 0;
	if (xmlStrcasecmp(BAD_CAST wanted, BAD_CAST tag) == 0)
		return LANGUAGE_EXACT;

	for (const char *w = next_subtag(wanted); *w; w = next_subtag(w))
		for (const char *t = next_subtag(tag); *t; t = next_subtag(t))
			if (same_subtag(w, t) && score < LANGUAGE_EXACT - 1)
				score++;
	return score;
}
