/* SPDX-License-Identifier: MIT */
/* From pairs to a place. */
#include <math.h>

#include "cli/input/pairs.h"
#include "site/countries.h"

static bool names(const struct pair *pair, const char *ns, const char *name)
{
	return pair->special == ELEMENT && streq(pair->local_name, name) && streq(pair->ns, ns);
}

static int add(struct place *place, struct pair *pair, const char *language)
{
	pair->used = true;
	return civic_address_add(place->address, pair->ns, pair->local_name,
				 pair->language ? pair->language : language, pair->value,
				 place->report);
}

/* A pair without a language replaces its element in all, or a translation would name another place.
 */
static int carry_over(struct place *place, const struct arguments *arguments, struct pairs *pairs,
		      const civic_element *old, int *status)
{
	const char *ns = civic_element_namespace(old), *name = civic_element_name(old);
	const char *language = civic_element_language(old), *value = civic_element_value(old);
	bool replaced = false, left_out = !civic_element_kind(old) &&
					  civic_element_catype(old) != CIVIC_CATYPE_EXTENSION;
	int r = 0;

	for (size_t i = 0; r == 0 && i < pairs->count; i++) {
		struct pair *pair = &pairs->items[i];

		if (!names(pair, ns, name) ||
		    (pair->language && strcasecmp(pair->language, language) != 0))
			continue;
		replaced = true;
		left_out = pair->used;
		if (!pair->used)
			r = add(place, pair, language);
	}
	if (left_out)
		*status |= warn(arguments, "the file's %s \"%s\" was left out", name, value);
	return replaced || left_out ? r
				    : civic_address_add(place->address, ns, name, language, value,
							place->report);
}

static int build_address(struct place *place, const struct arguments *arguments,
			 struct pairs *pairs)
{
	AUTO(civic_address_free) civic_address *old = TAKE(place->address);
	const char *country = pairs->specials[COUNTRY], *what = pairs->specials[WHAT];
	const civic_element *element;
	char code[3];
	int status = 0;

	if (!country && old)
		country = civic_address_country(old);
	if (is_empty(country))
		return fail(EXIT_FAILURE, "an address needs a country, such as country=US");
	if (strlen(country) == 3 && country_code(country, code))
		country = code;
	if (!is_empty(what) && !ONE_OF(what, "0", "1", "2"))
		return fail(EXIT_FAILURE, "what= takes 0, 1 or 2");

	civic_report_free(place->report);
	place->report = must(civic_report_new());
	int r = civic_address_new(&place->address, country, place->report);
	if (r == 0 && (old || !is_empty(what)))
		civic_address_set_what(place->address, is_empty(what) ? civic_address_what(old)
								      : (unsigned)(*what - '0'));
	for (size_t i = 0; r == 0 && old && (element = civic_address_element(old, i)); i++)
		r = carry_over(place, arguments, pairs, element, &status);
	for (size_t i = 0; r == 0 && i < pairs->count; i++)
		if (pairs->items[i].special == ELEMENT && !pairs->items[i].used)
			r = add(place, &pairs->items[i],
				old ? civic_address_language(old, 0) : NULL);
	return finish_report(arguments, place->report, r, NULL) | status;
}

/* An absent number stays as it is, and an empty one becomes NAN. */
static int parse_decimal(const char *name, const char *text, double *number)
{
	char *end;

	if (!text)
		return 0;
	*number = strtod(text, &end);
	if (*end || text[strspn(text, "+-.0123456789eE")] || !isfinite(*number))
		return fail(EXIT_FAILURE, "%s=%s is not a number such as -33.857", name, text);
	if (!*text)
		*number = NAN;
	return 0;
}

static int build_coordinates(struct place *place, const struct arguments *arguments,
			     const struct pairs *pairs, const char *floor_text)
{
	AUTO(civic_geo_free) civic_geo *old = TAKE(place->geo);
	AUTO(civic_report_free) civic_report *report = must(civic_report_new());
	double latitude = NAN, longitude = NAN, accuracy = NAN, altitude = NAN, floor_number = NAN;
	uint8_t payload[CIVIC_GEO_SIZE];

	if (old) {
		latitude = civic_geo_latitude(old);
		longitude = civic_geo_longitude(old);
		accuracy = place->accuracy > 0 ? place->accuracy : civic_geo_accuracy(old);
		altitude = floor_text ? NAN : civic_geo_altitude(old);
		floor_number = pairs->specials[ALTITUDE] ? NAN : civic_geo_floor(old);
	}
	if (parse_decimal("latitude", pairs->specials[LATITUDE], &latitude) != 0 ||
	    parse_decimal("longitude", pairs->specials[LONGITUDE], &longitude) != 0 ||
	    parse_decimal("accuracy", pairs->specials[ACCURACY], &accuracy) != 0 ||
	    parse_decimal("altitude", pairs->specials[ALTITUDE], &altitude) != 0 ||
	    parse_decimal("floor", floor_text, &floor_number) != 0)
		return EXIT_FAILURE;

	bytes_clear(&place->payload);
	if (isnan(latitude) && isnan(longitude) && pairs->specials[LATITUDE] && place->address)
		return 0;
	if (isnan(latitude) || isnan(longitude))
		return fail(EXIT_FAILURE, "coordinates need both latitude= and longitude=");

	place->accuracy = accuracy;
	int r = civic_geo_encode(payload, latitude, longitude, accuracy, altitude, floor_number,
				 report);
	return finish_report(arguments, report, r < 0 ? r : place_set_geo(place, payload, report),
			     NULL);
}

/* Without a country, a floor alone belongs to the coordinates (RFC 6225 §2.4.3). */
static const char *lone_floor(const struct pairs *pairs)
{
	for (size_t i = 0; pairs->element_count == 1 && i < pairs->count; i++)
		if (names(&pairs->items[i], CIVIC_NS_BASE, "FLR"))
			return pairs->items[i].value;
	return NULL;
}

static bool is_blank(const char *text)
{
	return !text || !text[strspn(text, " \t")];
}

static int take_key(const struct place *place, char key[PLACE_KEY_SIZE], const char *name,
		    const char *text)
{
	if (!text)
		return 0;
	if (!place->takes_keys)
		return fail(EXIT_FAILURE,
			    "%s= is no part of an address; \"civicctl here\" and the site table "
			    "take it",
			    name);
	if (*text && !is_place_key(text))
		return fail(EXIT_FAILURE, "%s= takes " PLACE_KEY_RULE, name);
	stpcpy(key, text);
	return 0;
}

int place_apply_pairs(struct place *place, const struct arguments *arguments, struct pairs *pairs)
{
	bool has_coordinates = pairs->specials[LATITUDE] || pairs->specials[LONGITUDE] ||
			       pairs->specials[ACCURACY] || pairs->specials[ALTITUDE];
	bool has_address = place->address || pairs->specials[COUNTRY] ||
			   !(has_coordinates || place->geo) ||
			   (pairs->element_count > 0 && !lone_floor(pairs));
	const char *floor_text = has_address ? NULL : lone_floor(pairs);

	for (size_t i = 0; i < pairs->count; i++) {
		const struct pair *pair = &pairs->items[i];

		if (pair->special != LANGUAGE && is_blank(pair->value) &&
		    warn(arguments, "%s has an empty value",
			 pair->local_name ? pair->local_name : pair->name) != 0)
			return EXIT_FAILURE;
	}

	if (take_key(place, place->elin, "elin", pairs->specials[ELIN]) != 0 ||
	    take_key(place, place->place_id, "place-id", pairs->specials[PLACE_ID]) != 0)
		return EXIT_FAILURE;
	if (has_address && build_address(place, arguments, pairs) != 0)
		return EXIT_FAILURE;
	return has_coordinates || floor_text
		       ? build_coordinates(place, arguments, pairs, floor_text)
		       : 0;
}
