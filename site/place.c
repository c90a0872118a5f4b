/* SPDX-License-Identifier: MIT */
#include "site/place.h"

#include <math.h>

#define GEOLOC 144

static double number_of(const struct site_cells *cells, enum site_field field)
{
	return cells->of[field] ? strtod(cells->of[field], NULL) : NAN;
}

int site_encode_coordinates(const struct site_cells *cells, uint8_t geoloc[CIVIC_GEO_SIZE],
			    civic_report *report)
{
	return civic_geo_encode(geoloc, number_of(cells, FIELD_LATITUDE),
				number_of(cells, FIELD_LONGITUDE), number_of(cells, FIELD_ACCURACY),
				number_of(cells, FIELD_ALTITUDE), NAN, report);
}

static int build_address(struct site_place *place, const struct site_table *table,
			 const struct site_cells *cells)
{
	const struct site_column *element;
	AUTO_FREE uint8_t *payload = NULL;
	size_t size = 0;

	int r = civic_address_new(&place->address, cells->of[FIELD_COUNTRY], NULL);
	if (r == 0 && cells->of[FIELD_WHAT])
		r = civic_address_set_what(place->address,
					   (unsigned)(*cells->of[FIELD_WHAT] - '0'));
	for (size_t field = FIELD_ELEMENT; r == 0 && (element = site_table_element(table, field));
	     field++)
		if (cells->of[field])
			r = civic_address_add(place->address, element->ns, element->name,
					      cells->of[FIELD_LANGUAGE], cells->of[field], NULL);
	if (r == 0)
		r = civic_address_encode(place->address, &payload, &size, NULL);
	return r < 0 ? r : bytes_set(&place->civic, payload, size);
}

int site_place_build(struct site_place *place, const struct site_table *table,
		     const struct site_entry *entry)
{
	AUTO_SITE_PLACE struct site_place built = { 0 };
	struct site_cells cells;

	site_table_place(table, entry, &cells);
	snprintf(built.elin, sizeof(built.elin), "%s", or_empty(cells.of[FIELD_ELIN]));

	int r = build_address(&built, table, &cells);
	if (r == 0 && cells.of[FIELD_LATITUDE])
		r = site_encode_coordinates(&cells, built.geoloc, NULL)
			    ?: civic_geo_decode(&built.geo, GEOLOC, built.geoloc, CIVIC_GEO_SIZE,
						NULL);
	if (r < 0)
		return r;
	*place = built;
	built = (struct site_place){ 0 };
	return 0;
}

void site_place_clear(struct site_place *place)
{
	civic_address_free(place->address);
	civic_geo_free(place->geo);
	bytes_clear(&place->civic);
	*place = (struct site_place){ 0 };
}
