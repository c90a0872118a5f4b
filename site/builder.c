/* SPDX-License-Identifier: MIT */
#include "site/builder.h"

#include "site/countries.h"

#define GEOLOC 144

int address_from_parts(civic_address **address, const struct address_parts *parts,
		       civic_report *report)
{
	AUTO(civic_address_free) civic_address *built = NULL;
	char code[3];
	bool has_three_letters = strlen(parts->country) == 3 && country_code(parts->country, code);

	int r = civic_address_new(&built, has_three_letters ? code : parts->country, report);
	if (r == 0 && !is_empty(parts->what))
		r = civic_address_set_what(built, (unsigned)(*parts->what - '0'));
	for (size_t i = 0; r == 0 && i < parts->count; i++) {
		const struct named_value *element = &parts->elements[i];

		r = civic_address_add(built, element->ns, element->name, element->language,
				      element->value, report);
	}
	if (r == 0)
		*address = TAKE(built);
	return r;
}

int geo_from_parts(civic_geo **geo, uint8_t geoloc[CIVIC_GEO_SIZE], const struct geo_parts *parts,
		   civic_report *report)
{
	int r = civic_geo_encode(geoloc, parts->latitude, parts->longitude, parts->accuracy,
				 parts->altitude, parts->floor, report);

	return r < 0 || !geo ? r : civic_geo_decode(geo, GEOLOC, geoloc, CIVIC_GEO_SIZE, report);
}
