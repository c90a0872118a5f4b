/* SPDX-License-Identifier: MIT */
#include "cli/input/pairs.h"

#include "cli/input/text.h"

#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.:-"
#define LONGEST_NAME 300

void pairs_clear(struct pairs *pairs)
{
	for (size_t i = 0; i < pairs->count; i++) {
		free(pairs->items[i].name);
		free(pairs->items[i].value);
	}
	free(pairs->items);
}

static enum special find_special(const char *name)
{
	static const char *const names[ELEMENT][3] = {
		{ "country", "ca:country", "{" CIVIC_NS_BASE "}country" },
		{ "lang", "language", "xml:lang" },
		{ "what" },
		{ "latitude", "lat" },
		{ "longitude", "lon" },
		{ "accuracy" },
		{ "altitude" },
		{ "elin" },
		{ "place-id", "place_id" },
	};

	for (enum special special = COUNTRY; special < ELEMENT; special++)
		for (size_t i = 0; i < 3 && names[special][i]; i++)
			if (strcasecmp(name, names[special][i]) == 0)
				return special;
	return ELEMENT;
}

/* Web pages put no-break spaces for spaces. */
static const char *skip(const char *at, const char *characters)
{
	while (*(at += strspn(at, characters)) && after_prefix(at, "\xc2\xa0"))
		at += 2;
	return at;
}

/* If a name and "=" stand here, what follows them. A namespace may hold "=" itself. */
static const char *after_name(const char *at, size_t *length)
{
	const char *end = *at == '{' ? memchr(at, '}', strnlen(at, LONGEST_NAME)) : at;

	if (!end)
		return NULL;
	end += *at == '{' ? strcspn(end, "= \t\n{") : strspn(end, NAME_CHARACTERS);
	*length = (size_t)(end - at);
	end = skip(end, " \t");
	return *length > 0 && *end == '=' ? end + 1 : NULL;
}

static bool starts_pair(const char *at, bool known_only)
{
	char name[LONGEST_NAME];
	size_t length;

	if (!after_name(at, &length))
		return false;
	snprintf(name, sizeof(name), "%.*s", (int)length, at);
	return !known_only || *at == '{' || find_special(name) != ELEMENT || civic_kind_find(name);
}

/* Takes over name and value. where is put in front of a message. */
static int add_pair(struct pairs *pairs, char *name, char *value, const char *where)
{
	must(GROW(pairs->items, pairs->count) ? pairs->items : NULL);

	struct pair *pair = &pairs->items[pairs->count++];
	char *brace = *name == '{' ? strchr(name, '}') : NULL;
	const civic_kind *kind = civic_kind_find(name);

	*pair = (struct pair){ find_special(name), name, value,
			       .language = pairs->specials[LANGUAGE] };
	if (!text_has_known_encoding(value))
		return fail(EXIT_FAILURE,
			    "%s%s is neither UTF-8 nor Windows-1252; save it as UTF-8", where,
			    name);
	if (pair->special != ELEMENT) {
		if (pairs->specials[pair->special] && pair->special != LANGUAGE)
			return fail(EXIT_FAILURE, "%s%s is given twice", where, name);
		pairs->specials[pair->special] = value;
		return 0;
	}
	if (ONE_OF(name, "shape", "crs", "pos", "pos3d", "radius"))
		return fail(EXIT_FAILURE, "%s" SHAPE_ADVICE, where);
	if (!brace && !kind)
		return fail(
			EXIT_FAILURE,
			"%s\"%s\" is no element; \"civicctl elements\" lists them, and your own "
			"are written '{namespace}name=value'",
			where, name);
	if (brace)
		*brace = '\0';
	pair->ns = brace ? name + 1 : civic_kind_namespace(kind);
	pair->local_name = brace ? brace + 1 : civic_kind_name(kind);
	pairs->element_count++;
	return 0;
}

/* lang= holds for what follows it. If it is the only one and nothing does, it holds for all. */
static int settle_languages(struct pairs *pairs)
{
	size_t languages = 0;
	bool trailing = false;

	for (size_t i = 0; i < pairs->count; i++) {
		languages += pairs->items[i].special == LANGUAGE;
		if (pairs->items[i].special == LANGUAGE || pairs->items[i].special == ELEMENT)
			trailing = pairs->items[i].special == LANGUAGE;
	}
	if (trailing && languages > 1)
		return fail(EXIT_FAILURE,
			    "no element follows the last lang=; put each before its elements");
	for (size_t i = 0; trailing && i < pairs->count; i++)
		pairs->items[i].language = pairs->specials[LANGUAGE];
	return 0;
}

/* "# checked" is one, and "#4" or "# B" is part of the address. */
static bool is_comment(const char *at)
{
	const char *word = at;

	while (word - at < 8 && *word && strchr("#;/ ", *word))
		word++;
	return (*at == '#' || *at == ';' || after_prefix(at, "//")) && is_letter(word[0]) &&
	       is_letter(word[1]) && is_letter(word[2]);
}

static bool at_line_end(const char *at)
{
	at += *at == '\\';
	return !*at || *at == '\n';
}

/* Moves *text past a value in quotes. NULL if there is none. */
static char *read_quoted(const char **text)
{
	static const char *const quotes[][2] = {
		{ "\"", "\"" }, { "'", "'" }, { "“", "”" }, { "‘", "’" }, { "„", "“" }
	};

	for (size_t i = 0; i < COUNT_OF(quotes); i++) {
		const char *start = after_prefix(*text, quotes[i][0]), *at, *end = NULL;

		for (at = start; at && *at && *at != '\n' && at - start < 1024; at++) {
			if (*at == '\\' && at[1] && strchr("\"'\\", at[1]))
				at++;
			else if ((end = after_prefix(at, quotes[i][1])) && strchr(" \t\n,;#", *end))
				break;
			end = NULL;
		}
		if (!end)
			continue;

		char *value = must(malloc((size_t)(at - start) + 1)), *out = value;
		for (; start < at; *out++ = *start++)
			start += *start == '\\' && strchr("\"'\\", start[1]);
		*out = '\0';
		*text = end;
		return value;
	}
	return NULL;
}

/* A value without quotes ends with its line, or at a comment or the next pair. */
static char *read_value(const char **text)
{
	const char *start = skip(*text, " \t"), *at = start, *next;
	char *quoted = read_quoted(&at);

	if (!quoted && start > *text && (starts_pair(start, true) || is_comment(start)))
		return must(strdup(""));
	for (; !quoted; at = next > at ? next : at + 1) {
		next = skip(at, " \t,;");
		if (at_line_end(next) ||
		    (next > at && (starts_pair(next, false) || is_comment(next) ||
				   (strchr(" \t", *at) && is_comment(skip(at, " \t"))))))
			break;
	}
	*text = at;
	return quoted ? quoted : must(strndup(start, (size_t)(at - start)));
}

/* Past what scripts and other programs' settings put in front: "export", "location_info =". */
static const char *first_pair(const char *line)
{
	const char *at = skip(line, " \t,"), *rest;
	size_t length;

	if ((rest = after_prefix(at, "export ")) || (rest = after_prefix(at, "set ")))
		return skip(rest, " \t");
	if (!starts_pair(at, true) && (rest = after_name(at, &length)) &&
	    starts_pair(skip(rest, " \t"), !after_prefix(at, "location_info")))
		return skip(rest, " \t");
	return at;
}

static int read_line(struct pairs *pairs, const char *line, const char *where)
{
	const char *at = first_pair(line);
	size_t length;

	if (strchr(";[", *at) || after_prefix(at, "```"))
		return 0;
	while (!at_line_end(at) && *at != '#' && !after_prefix(at, "//")) {
		const char *rest = after_name(at, &length);

		if (!rest)
			return fail(EXIT_FAILURE, "%s\"%.*s\" is not NAME=VALUE", where,
				    (int)strcspn(at, "\n"), at);

		char *name = must(strndup(at, length));
		if (add_pair(pairs, name, read_value(&rest), where) != 0)
			return EXIT_FAILURE;
		at = skip(rest, " \t,;");
		if (*skip(rest, " \t") == ';' && !starts_pair(at, false))
			break;
	}
	return 0;
}

bool looks_like_pairs(const char *text)
{
	for (; *(text += strspn(text, "\n")); text = strchrnul(text, '\n'))
		if (starts_pair(first_pair(text), true))
			return true;
	return false;
}

int pairs_from_text(struct pairs *pairs, const char *text, const char *source)
{
	for (unsigned line = 1; *text; line++) {
		AUTO_FREE char *where =
			text_of("%s%sline %u: ", or_empty(source), source ? ": " : "", line);

		if (read_line(pairs, text, where) != 0)
			return EXIT_FAILURE;
		text = strchrnul(text, '\n');
		text += *text != '\0';
	}
	return settle_languages(pairs);
}

/* A list that was pasted as one argument: a known name follows a comma, or the country. */
static bool holds_several(const char *word, bool is_country)
{
	for (const char *at = word; *(at += strcspn(at, is_country ? ",; " : ",;"));)
		if (starts_pair(at = skip(at, " ,;"), true))
			return !strchr(word, '\n');
	return false;
}

int pairs_from_words(struct pairs *pairs, char *const *words)
{
	for (const char *word; (word = *words); words++) {
		const char *brace = *(word += strspn(word, ", ")) == '{' ? strchr(word, '}') : NULL;
		const char *equals = strchr(brace ? brace : word, '=');

		if (!*word && **words == ',')
			continue;
		if (!equals)
			return fail(EXIT_FAILURE,
				    "\"%s\" is not NAME=VALUE; quote a value that holds spaces",
				    word);

		size_t length = strlen(equals + 1);
		while (length > 0 && strchr(", ", equals[length]))
			length--;
		if (holds_several(equals, strncasecmp(word, "country", 7) == 0)
			    ? read_line(pairs, word, "")
			    : add_pair(pairs, must(strndup(word, (size_t)(equals - word))),
				       must(strndup(equals + 1, length)), ""))
			return EXIT_FAILURE;
	}
	return settle_languages(pairs);
}
