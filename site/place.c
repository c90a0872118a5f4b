/* SPDX-License-Identifier: MIT */
#include "site/place.h"

#include <math.h>

#include "site/builder.h"

static double number_of(const struct site_cells *cells, enum site_field field)
{
	return cells->of[field] ? strtod(cells->of[field], NULL) : NAN;
}

static int build_coordinates(civic_geo **geo, uint8_t geoloc[CIVIC_GEO_SIZE],
			     const struct site_cells *cells, civic_report *report)
{
	struct geo_parts parts = { number_of(cells, FIELD_LATITUDE),
				   number_of(cells, FIELD_LONGITUDE),
				   number_of(cells, FIELD_ACCURACY),
				   number_of(cells, FIELD_ALTITUDE), NAN };

	return geo_from_parts(geo, geoloc, &parts, report);
}

int site_encode_coordinates(const struct site_cells *cells, uint8_t geoloc[CIVIC_GEO_SIZE],
			    civic_report *report)
{
	return build_coordinates(NULL, geoloc, cells, report);
}

static int build_address(struct site_place *place, const struct site_table *table,
			 const struct site_cells *cells)
{
	struct named_value elements[MAX_FIELDS];
	struct address_parts parts = { cells->of[FIELD_COUNTRY], cells->of[FIELD_WHAT], elements,
				       0 };
	const struct site_column *column;
	AUTO_FREE uint8_t *payload = NULL;
	size_t size = 0;

	for (size_t field = FIELD_ELEMENT; (column = site_table_element(table, field)); field++)
		if (cells->of[field])
			elements[parts.count++] =
				(struct named_value){ column->ns, column->name,
						      cells->of[FIELD_LANGUAGE], cells->of[field] };

	int r = address_from_parts(&place->address, &parts, NULL);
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
		r = build_coordinates(&built.geo, built.geoloc, &cells, NULL);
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
