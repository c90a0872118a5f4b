/* SPDX-License-Identifier: MIT */
#include "cli/input/document.h"

#include "common/utf8.h"

#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.:-"
#define PIDF "urn:ietf:params:xml:ns:pidf"

/* Each start tag that is tried may cost a search to the end. */
#define MAX_TRIES 64

static bool holds_location(const char *from, const char *to)
{
	static const char *const signs[] = { "civicAddress", "location-info", "srsName" };

	for (size_t i = 0; i < COUNT_OF(signs); i++)
		if (memmem(from, (size_t)(to - from), signs[i], strlen(signs[i])))
			return true;
	return false;
}

/* The first element that holds a location. One that is never closed is left to the parser. */
static const char *find_element(const char *at, const char **end)
{
	for (int tries = 0; tries < MAX_TRIES && (at = strchr(at, '<'));) {
		size_t length = strspn(at + 1, NAME_CHARACTERS);

		if (after_prefix(at, "<!--") && strstr(at, "-->")) {
			at = strstr(at, "-->");
			continue;
		}
		tries += after_prefix(at, "<!--") != NULL;
		if (!is_letter(at[1]) || !strchr("> \t\n", at[1 + length])) {
			at++;
			continue;
		}

		AUTO_FREE char *closing = text_of("</%.*s>", (int)length, at + 1);
		const char *found = strstr(at, closing);
		bool is_xml = found || strchr(" \t\n", at[1 + length]);

		*end = found ? found + strlen(closing) : at + strlen(at);
		if (is_xml && holds_location(at, *end))
			return at;
		at = found ? *end : at + 1;
		tries++;
	}
	return NULL;
}

/* Declarations for the prefixes of the RFCs' examples that xml uses and lacks. For free(). */
static char *missing_namespaces(const char *xml)
{
	static const char *const customary[][2] = {
		{ "ca", CIVIC_NS_BASE },
		{ "cl", CIVIC_NS_BASE },
		{ "cae", CIVIC_NS_EXT },
		{ "gp", PIDF ":geopriv10" },
		{ "dm", PIDF ":data-model" },
		{ "gbp", PIDF ":geopriv10:basicPolicy" },
		{ "gml", "http://www.opengis.net/gml" },
		{ "gs", "http://www.opengis.net/pidflo/1.0" },
	};
	char *list = text_of("%s", "");

	for (size_t i = 0; i < COUNT_OF(customary); i++) {
		AUTO_FREE char *use = text_of("<%s:", customary[i][0]);
		AUTO_FREE char *declaration = text_of("xmlns:%s", customary[i][0]);

		if (strstr(xml, use) && !strstr(xml, declaration)) {
			AUTO_FREE char *so_far = list;

			list = text_of("%s %s='%s'", so_far, declaration, customary[i][1]);
		}
	}
	return list;
}

/* Only a legacy encoding is still worth declaring: the others have become UTF-8. */
static char *declaration_before(const char *text, const char *start)
{
	const char *last = "";

	for (const char *at = text; (at = strstr(at, "<?xml ")) && at < start; at++)
		last = at;

	const char *end = strstr(last, "?>");
	char *declaration = must(strndup(last, end && end < start ? (size_t)(end + 2 - last) : 0));
	if (strcasestr(declaration, "utf-") || strcasestr(declaration, "ucs") ||
	    utf8_check((const uint8_t *)start, strlen(start), true))
		*declaration = '\0';
	for (char *at = declaration; (at = strchr(at, '\n'));)
		*at = ' ';
	return declaration;
}

struct document document_in_text(const char *text)
{
	const char *first = text + strspn(text, " \t\n"), *end, *ignored;
	const char *start = find_element(text, &end);
	size_t lines = 0;

	if (!start)
		return (struct document){ 0 };
	/* What is XML throughout is the parser's to judge, with its DOCTYPE and whatever follows.
	 */
	if (after_prefix(first, "<?xml ") && strstr(first, "?>"))
		first = strstr(first, "?>") + 2;
	if (first[strspn(first, " \t\n")] == '<' && strchr("<", end[strspn(end, " \t\n")])) {
		start = first;
		end += strlen(end);
	}
	for (const char *at = text; at < start; at++)
		lines += *at == '\n';

	AUTO_FREE char *body = must(strndup(start, (size_t)(end - start)));
	AUTO_FREE char *declaration = declaration_before(text, start);
	AUTO_FREE char *namespaces = missing_namespaces(body);
	AUTO_FREE char *above = memset(must(calloc(lines + 1, 1)), '\n', lines);

	return (struct document){
		.xml = *namespaces ? text_of("%s<cut%s>%s%s</cut>", declaration, namespaces, above,
					     body)
				   : text_of("%s%s%s", declaration, above, body),
		.more = find_element(end, &ignored),
		.guessed = *namespaces,
	};
}
