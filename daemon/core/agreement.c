/* SPDX-License-Identifier: MIT */
#include "daemon/core/agreement.h"

#include <locale.h>
#include <math.h>
#include <wchar.h>

/* The comparison is quadratic. Nobody writes a longer address in two ways. */
#define MAX_ELEMENTS 256

#define METRES_PER_DEGREE 111320.0

static bool is_ascii(const char *text)
{
	while (*text && (unsigned char)*text < 0x80)
		text++;
	return !*text;
}

struct comparison {
	const civic_address *a, *b;
	bool street_may_be_a6;
	locale_t unicode; /* loaded only for foreign letters, and only for a moment */
};

static bool same_foreign_letters(struct comparison *comparison, const char *a, const char *b)
{
	wchar_t wide[2][256];

	if (!comparison->unicode)
		comparison->unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
	if (!comparison->unicode)
		return false;

	locale_t before = uselocale(comparison->unicode);
	bool same = mbstowcs(wide[0], a, COUNT_OF(wide[0])) < COUNT_OF(wide[0]) &&
		    mbstowcs(wide[1], b, COUNT_OF(wide[1])) < COUNT_OF(wide[1]) &&
		    wcscasecmp(wide[0], wide[1]) == 0;
	uselocale(before);
	return same;
}

static bool same_letters(struct comparison *comparison, const char *a, const char *b)
{
	return strcasecmp(a, b) == 0 ||
	       (!is_ascii(a) && !is_ascii(b) && same_foreign_letters(comparison, a, b));
}

static bool is_named(const civic_element *element, const char *name)
{
	return streq(civic_element_name(element), name) &&
	       streq(civic_element_namespace(element), CIVIC_NS_BASE);
}

static bool has_road(const civic_address *address)
{
	const civic_element *element;

	for (size_t i = 0; (element = civic_address_element(address, i)); i++)
		if (is_named(element, "RD"))
			return true;
	return false;
}

static bool is_street(const civic_element *element)
{
	return is_named(element, "A6") || is_named(element, "RD");
}

static bool same_role(const struct comparison *comparison, const civic_element *a,
		      const civic_element *b)
{
	return (comparison->street_may_be_a6 && is_street(a) && is_street(b)) ||
	       (streq(civic_element_name(a), civic_element_name(b)) &&
		streq(civic_element_namespace(a), civic_element_namespace(b)));
}

/* Whether b has something in that element's role, but never its value. */
static bool is_contradicted(struct comparison *comparison, const civic_element *element)
{
	const civic_element *other;
	bool has_role = false;

	for (size_t i = 0; (other = civic_address_element(comparison->b, i)); i++) {
		if (!same_role(comparison, element, other))
			continue;
		if (same_letters(comparison, civic_element_value(element),
				 civic_element_value(other)))
			return false;
		has_role = true;
	}
	return has_role;
}

/* An element is there once for each language. The first speaks for all, and one match is enough. */
static bool role_differs(struct comparison *comparison, size_t index)
{
	const civic_element *role = civic_address_element(comparison->a, index), *element;

	for (size_t i = 0; (element = civic_address_element(comparison->a, i)); i++)
		if (same_role(comparison, element, role) &&
		    (i < index || !is_contradicted(comparison, element)))
			return false;
	return true;
}

/* A stock OpenWrt switch sends "EU" and nothing else, wherever it stands. That is no country. */
static bool is_placeholder(const civic_address *address)
{
	return streq(civic_address_country(address), "EU") && !civic_address_element(address, 0);
}

static bool addresses_differ(const civic_address *a, const civic_address *b)
{
	if (is_placeholder(a) || is_placeholder(b))
		return false;

	/* RFC 5139 §3.2.1 moved the street from A6 to RD, and switches have not followed. */
	struct comparison comparison = { a, b, .street_may_be_a6 = !has_road(a) || !has_road(b) };
	bool differ = !streq(civic_address_country(a), civic_address_country(b)) ||
		      civic_address_element(a, MAX_ELEMENTS) ||
		      civic_address_element(b, MAX_ELEMENTS);

	for (size_t i = 0; !differ && civic_address_element(a, i); i++)
		differ = role_differs(&comparison, i);
	if (comparison.unicode)
		freelocale(comparison.unicode);
	return differ;
}

static bool regions_are_apart(const civic_geo *a, const civic_geo *b)
{
	double north = civic_geo_latitude(a) - civic_geo_latitude(b);
	double east = remainder(civic_geo_longitude(a) - civic_geo_longitude(b), 360) *
		      cos(civic_geo_latitude(a) * M_PI / 180);

	/* fmax() passes over an accuracy that is unknown. */
	return hypot(north, east) * METRES_PER_DEGREE >
		       fmax(civic_geo_accuracy(a), 0.5) + fmax(civic_geo_accuracy(b), 0.5) ||
	       islessgreater(civic_geo_floor(a), civic_geo_floor(b));
}

bool answers_disagree(const struct answer *a, const struct answer *b)
{
	if (a->address && b->address && !bytes_equal(&a->canonical, &b->canonical) &&
	    addresses_differ(a->address, b->address))
		return true;
	return a->geo && b->geo && regions_are_apart(a->geo, b->geo);
}
