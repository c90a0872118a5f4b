/* SPDX-License-Identifier: MIT */
/* NAME=VALUE arguments. */
#include <math.h>

#include "cli/input/place.h"

/* The names that are not elements. */
enum special {
	COUNTRY,
	LANGUAGE,
	LATITUDE,
	LONGITUDE,
	ACCURACY,
	ALTITUDE,
	ELEMENT
};

struct pair {
	enum special special;
	char *name; /* owned; ns may point into it */
	const char *ns, *local_name, *value;
};

struct pairs {
	struct pair *items;
	size_t count, element_count;
	const char *specials[ELEMENT];
};

static void pairs_clear(struct pairs *pairs)
{
	for (size_t i = 0; i < pairs->count; i++)
		free(pairs->items[i].name);
	free(pairs->items);
}

static enum special find_special(const char *name)
{
	static const char *const names[ELEMENT][3] = {
		{ "country", "ca:country" },
		{ "lang", "language", "xml:lang" },
		{ "latitude", "lat" },
		{ "longitude", "lon" },
		{ "accuracy" },
		{ "altitude" },
	};

	for (enum special special = COUNTRY; special < ELEMENT; special++)
		for (size_t i = 0; i < 3 && names[special][i]; i++)
			if (strcasecmp(name, names[special][i]) == 0)
				return special;
	return ELEMENT;
}

static int parse_pair(struct pair *pair, const char *word)
{
	/* A namespace may hold "=" itself. */
	const char *brace = *word == '{' ? strchr(word, '}') : NULL;
	const char *equals = strchr(brace ? brace : word, '=');

	if (!equals)
		return fail(EXIT_FAILURE,
			    "\"%s\" is not NAME=VALUE; quote a value that holds spaces", word);
	pair->name = must(strndup(word, (size_t)(equals - word)));
	pair->value = equals + 1;
	pair->special = find_special(pair->name);

	if (brace) {
		pair->name[brace - word] = '\0';
		pair->ns = pair->name + 1;
		pair->local_name = pair->name + (brace - word) + 1;
		if (streq(pair->ns, CIVIC_NS_BASE) && streq(pair->local_name, "country"))
			pair->special = COUNTRY;
	} else if (pair->special == ELEMENT) {
		const civic_kind *kind = civic_kind_find(pair->name);

		if (!kind)
			return fail(EXIT_FAILURE,
				    "\"%s\" is no element; \"civicctl elements\" lists them, and "
				    "your own "
				    "are written '{namespace}name=value'",
				    pair->name);
		pair->ns = civic_kind_namespace(kind);
		pair->local_name = civic_kind_name(kind);
	}
	return 0;
}

static int parse_pairs(struct pairs *pairs, const struct arguments *arguments)
{
	pairs->items = must(calloc((size_t)arguments->word_count, sizeof(*pairs->items)));
	for (int i = 0; i < arguments->word_count; i++) {
		struct pair *pair = &pairs->items[pairs->count++];

		if (parse_pair(pair, arguments->words[i]) != 0)
			return EXIT_FAILURE;
		if (pair->special == ELEMENT)
			pairs->element_count++;
		else if (pairs->specials[pair->special] && pair->special != LANGUAGE)
			return fail(EXIT_FAILURE, "%s is given twice", pair->name);
		else
			pairs->specials[pair->special] = pair->value;
	}
	return 0;
}

/* lang= holds for what follows it. If it is the only one and nothing does, it holds for all. */
static int first_language(const struct pairs *pairs, const char **language)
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
	*language = trailing ? pairs->specials[LANGUAGE] : NULL;
	return 0;
}

static int build_address(struct place *place, const struct pairs *pairs, const char *language)
{
	int r = civic_address_new(&place->address, pairs->specials[COUNTRY], place->report);

	for (const struct pair *pair = pairs->items; r == 0 && pair < pairs->items + pairs->count;
	     pair++) {
		if (pair->special == LANGUAGE)
			language = pair->value;
		else if (pair->special == ELEMENT)
			r = civic_address_add(place->address, pair->ns, pair->local_name, language,
					      pair->value, place->report);
	}
	return r;
}

/* An absent number is NAN. */
static int parse_decimal(const char *name, const char *text, double *number)
{
	char *end;

	*number = NAN;
	if (!text)
		return 0;
	*number = strtod(text, &end);
	if (end == text || *end || text[strspn(text, "+-.0123456789")])
		return fail(EXIT_FAILURE, "%s=%s is not a number such as -33.857", name, text);
	return 0;
}

static int build_coordinates(struct place *place, const struct arguments *arguments,
			     const struct pairs *pairs, const char *floor_text)
{
	double latitude, longitude, accuracy, altitude, floor_number;
	AUTO(civic_report_free) civic_report *report = must(civic_report_new());
	uint8_t payload[CIVIC_GEO_SIZE];

	if (!pairs->specials[LATITUDE] || !pairs->specials[LONGITUDE])
		return fail(EXIT_FAILURE, "coordinates need both latitude= and longitude=");
	if (parse_decimal("latitude", pairs->specials[LATITUDE], &latitude) != 0 ||
	    parse_decimal("longitude", pairs->specials[LONGITUDE], &longitude) != 0 ||
	    parse_decimal("accuracy", pairs->specials[ACCURACY], &accuracy) != 0 ||
	    parse_decimal("altitude", pairs->specials[ALTITUDE], &altitude) != 0 ||
	    parse_decimal("floor", floor_text, &floor_number) != 0)
		return EXIT_FAILURE;

	int r = civic_geo_encode(payload, latitude, longitude, accuracy, altitude, floor_number,
				 report);
	if (r == 0)
		r = civic_geo_decode(&place->geo, 144, payload, sizeof(payload), report);
	if (r == 0)
		r = bytes_set(&place->payload, payload, sizeof(payload));
	return finish_report(arguments, report, r, NULL);
}

/* Without a country, a floor alone belongs to the coordinates (RFC 6225 §2.4.3). */
static const char *lone_floor(const struct pairs *pairs)
{
	if (pairs->specials[COUNTRY] || pairs->element_count != 1 || !pairs->specials[LATITUDE])
		return NULL;
	for (size_t i = 0; i < pairs->count; i++)
		if (streq(pairs->items[i].local_name, "FLR") &&
		    streq(pairs->items[i].ns, CIVIC_NS_BASE))
			return pairs->items[i].value;
	return NULL;
}

int place_from_pairs(struct place *place, const struct arguments *arguments)
{
	__attribute__((cleanup(pairs_clear))) struct pairs pairs = { 0 };
	const char *language;

	if (parse_pairs(&pairs, arguments) != 0 || first_language(&pairs, &language) != 0)
		return EXIT_FAILURE;

	bool has_coordinates = pairs.specials[LATITUDE] || pairs.specials[LONGITUDE] ||
			       pairs.specials[ACCURACY] || pairs.specials[ALTITUDE];
	if (has_coordinates && build_coordinates(place, arguments, &pairs, lone_floor(&pairs)) != 0)
		return EXIT_FAILURE;
	if (has_coordinates && !pairs.specials[COUNTRY] &&
	    (pairs.element_count == 0 || lone_floor(&pairs)))
		return 0;

	if (!pairs.specials[COUNTRY])
		return fail(EXIT_FAILURE, "an address needs a country, such as country=US");
	place->report = must(civic_report_new());
	return finish_report(arguments, place->report, build_address(place, &pairs, language),
			     NULL);
}
