/* SPDX-License-Identifier: MIT */
/* From pairs to a place. */
#include <math.h>

#include "cli/input/pairs.h"
#include "site/builder.h"

static bool names(const struct pair *pair, const char *ns, const char *name)
{
	return pair->special == ELEMENT && streq(pair->local_name, name) && streq(pair->ns, ns);
}

struct element_list {
	struct named_value *items;
	size_t count;
};

static void add(struct element_list *list, struct named_value element)
{
	list->items = must(GROW(list->items, list->count) ? list->items : NULL);
	list->items[list->count++] = element;
}

static void add_pair(struct element_list *list, struct pair *pair, const char *language)
{
	pair->used = true;
	add(list, (struct named_value){ pair->ns, pair->local_name, pair->language ?: language,
					pair->value });
}

/* A pair without a language replaces its element in all: a translation would name another place. */
static int carry_over(struct element_list *list, const struct arguments *arguments,
		      struct pairs *pairs, const civic_element *old)
{
	struct named_value element = { civic_element_namespace(old), civic_element_name(old),
				       civic_element_language(old), civic_element_value(old) };
	bool replaced = false, left_out = !civic_element_kind(old) &&
					  civic_element_catype(old) != CIVIC_CATYPE_EXTENSION;

	for (size_t i = 0; i < pairs->count; i++) {
		struct pair *pair = &pairs->items[i];

		if (!names(pair, element.ns, element.name) ||
		    (pair->language && strcasecmp(pair->language, element.language) != 0))
			continue;
		replaced = true;
		left_out = pair->used;
		if (!pair->used)
			add_pair(list, pair, element.language);
	}
	if (left_out)
		return warn(arguments, "the file's %s \"%s\" was left out", element.name,
			    element.value);
	if (!replaced)
		add(list, element);
	return 0;
}

static int build_address(struct place *place, const struct arguments *arguments,
			 struct pairs *pairs)
{
	AUTO(civic_address_free) civic_address *old = TAKE(place->address);
	struct address_parts parts = { .country = pairs->specials[COUNTRY],
				       .what = pairs->specials[WHAT] };
	struct element_list list = { 0 };
	const civic_element *element;
	int status = 0;

	if (!parts.country && old)
		parts.country = civic_address_country(old);
	if (is_empty(parts.country))
		return fail(EXIT_FAILURE, "an address needs a country, such as country=US");
	if (!is_empty(parts.what) && !ONE_OF(parts.what, "0", "1", "2"))
		return fail(EXIT_FAILURE, "what= takes 0, 1 or 2");

	for (size_t i = 0; old && (element = civic_address_element(old, i)); i++)
		status |= carry_over(&list, arguments, pairs, element);
	for (size_t i = 0; i < pairs->count; i++)
		if (pairs->items[i].special == ELEMENT && !pairs->items[i].used)
			add_pair(&list, &pairs->items[i],
				 old ? civic_address_language(old, 0) : NULL);
	parts.elements = list.items;
	parts.count = list.count;

	civic_report_free(place->report);
	place->report = must(civic_report_new());
	int r = address_from_parts(&place->address, &parts, place->report);
	free(list.items);
	if (r == 0 && old && is_empty(parts.what))
		civic_address_set_what(place->address, civic_address_what(old));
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
	struct geo_parts parts = { NAN, NAN, NAN, NAN, NAN };
	uint8_t payload[CIVIC_GEO_SIZE];

	if (old) {
		parts.latitude = civic_geo_latitude(old);
		parts.longitude = civic_geo_longitude(old);
		parts.accuracy = place->accuracy > 0 ? place->accuracy : civic_geo_accuracy(old);
		parts.altitude = floor_text ? NAN : civic_geo_altitude(old);
		parts.floor = pairs->specials[ALTITUDE] ? NAN : civic_geo_floor(old);
	}
	if (parse_decimal("latitude", pairs->specials[LATITUDE], &parts.latitude) != 0 ||
	    parse_decimal("longitude", pairs->specials[LONGITUDE], &parts.longitude) != 0 ||
	    parse_decimal("accuracy", pairs->specials[ACCURACY], &parts.accuracy) != 0 ||
	    parse_decimal("altitude", pairs->specials[ALTITUDE], &parts.altitude) != 0 ||
	    parse_decimal("floor", floor_text, &parts.floor) != 0)
		return EXIT_FAILURE;

	bytes_clear(&place->payload);
	if (isnan(parts.latitude) && isnan(parts.longitude) && pairs->specials[LATITUDE] &&
	    place->address)
		return 0;
	if (isnan(parts.latitude) || isnan(parts.longitude))
		return fail(EXIT_FAILURE, "coordinates need both latitude= and longitude=");

	place->accuracy = parts.accuracy;
	int r = geo_from_parts(&place->geo, payload, &parts, report);
	if (r == 0)
		r = bytes_set(&place->payload, payload, sizeof(payload));
	return finish_report(arguments, report, r, NULL);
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
