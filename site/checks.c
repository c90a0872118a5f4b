/* SPDX-License-Identifier: MIT */
#include "site/checks.h"

#include <errno.h>

#include "site/code-page.h"
#include "site/damage.h"
#include "site/place.h"

/* Measured: docs/serving.md has the figures. LLDP-MED's length is one byte. */
#define FITS_EVERY_SERVER 250
#define FITS_ETHERNET 1150
#define FITS_LLDP 255

#define MESSAGE_SIZE 200

static bool has_own_address(const struct row *row, const struct site_table *table)
{
	const struct site_column *element;

	for (size_t field = FIELD_ELEMENT; (element = site_table_element(table, field)); field++)
		if (row_has(row, field) && ONE_OF(element->name, "A3", "PC", "RD", "A6", "LMK"))
			return true;
	return false;
}

static bool has_own_place(const struct row *row, const struct site_table *table, bool defines_it)
{
	for (size_t field = FIELD_COUNTRY; field < MAX_FIELDS; field++)
		if (row_has(row, field) && (defines_it || field == FIELD_COUNTRY ||
					    site_table_default(table, FIELD_COUNTRY)))
			return true;
	return false;
}

/* A place-id refers to an earlier row; beside an address it may be a mere label. */
static bool follow_place_id(struct row *row, const struct site_table *table, bool defines_it)
{
	struct site_key key = { KEY_PLACE, row->cells.of[FIELD_PLACE_ID], .within = "" };
	struct site_entry entry;

	if (!key.name || (!defines_it && site_table_find(table, &key, &entry)))
		return true;
	row->cells.of[FIELD_PLACE_ID] = NULL;
	row->cells.of[FIELD_ID] = key.name;

	bool has_place = has_own_place(row, table, defines_it);
	if (has_place &&
	    (defines_it || !site_table_has(table, KEY_PLACE) || has_own_address(row, table)))
		return true;
	row_tell(row, has_place ? ROW_ERROR : ERROR, FIELD_PLACE_ID, key.name,
		 "has no address here or in a row above; correct it, or put the table of places "
		 "first");
	return false;
}

/* Spreadsheets and Teams hold 0, 0 for "not known". */
static void drop_null_island(struct row *row)
{
	const char **cell = row->cells.of;

	if (!cell[FIELD_LATITUDE] || !cell[FIELD_LONGITUDE] ||
	    strtod(cell[FIELD_LATITUDE], NULL) != 0 || strtod(cell[FIELD_LONGITUDE], NULL) != 0)
		return;
	row_tell(row, WARNING, FIELD_LATITUDE, NULL, "0, 0 is in the ocean, and was left out");
	cell[FIELD_LATITUDE] = cell[FIELD_LONGITUDE] = NULL;
}

static int check_coordinates(struct row *row, const struct site_cells *place)
{
	uint8_t geoloc[CIVIC_GEO_SIZE];

	if (!place->of[FIELD_LATITUDE] != !place->of[FIELD_LONGITUDE])
		row_tell(row, ERROR, place->of[FIELD_LATITUDE] ? FIELD_LONGITUDE : FIELD_LATITUDE,
			 NULL, "coordinates need both a latitude and a longitude");
	if (!place->of[FIELD_LATITUDE] || !place->of[FIELD_LONGITUDE])
		return 0;

	AUTO(civic_report_free) civic_report *report = civic_report_new();
	int r = report ? site_encode_coordinates(place, geoloc, report) : -ENOMEM;
	if (r != -EBADMSG)
		return r;

	/* The library's sentence begins with the name of what is wrong. */
	const char *cause = civic_report_message(report, 0);
	row_tell(row, ERROR,
		 strstr(cause, "latitude")    ? FIELD_LATITUDE
		 : strstr(cause, "longitude") ? FIELD_LONGITUDE
		 : strstr(cause, "accuracy")  ? FIELD_ACCURACY
					      : FIELD_ALTITUDE,
		 NULL, cause);
	return 0;
}

static void check_size(struct row *row, const struct keys *keys, size_t size)
{
	bool by_lldp = false, by_dhcp = false;
	char message[MESSAGE_SIZE];

	for (const struct site_key *key = keys->items; key < keys->items + keys->count; key++) {
		by_lldp |= key->kind == KEY_PORT || key->kind == KEY_SWITCH;
		by_dhcp |= key_is_for_servers(key);
	}

	const char *refusal = by_lldp && size > FITS_LLDP       ? "LLDP-MED, which carries 255"
			      : by_dhcp && size > FITS_ETHERNET ? "DHCP, which carries 1150"
								: NULL;
	if (!refusal && (!by_dhcp || size <= FITS_EVERY_SERVER))
		return;
	snprintf(message, sizeof(message), "at %zu bytes, the address is too long for %s", size,
		 refusal ?: "dnsmasq and for some clients; 250 work everywhere");
	row_tell(row, refusal ? ERROR : WARNING, WHOLE_ROW, NULL, message);
}

/* Without building it: a load would otherwise spend most of its time on rows that never match. */
static void check_address(struct row *row, const struct site_table *table, const struct keys *keys,
			  const struct site_cells *place)
{
	const char *country = place->of[FIELD_COUNTRY], *language = place->of[FIELD_LANGUAGE];
	const struct site_column *element;
	size_t size = 0;

	if (!country)
		row_tell(row, ERROR, FIELD_COUNTRY, NULL,
			 "the row has no country; add one, or give country=US or the like for all");

	for (size_t field = FIELD_ELEMENT; (element = site_table_element(table, field)); field++) {
		const char *value = place->of[field], *damage = NULL;

		size += value ? site_element_size(element, value) : 0;
		if (value && element->kind && streq(element->name, "PC"))
			damage = damage_to_postal_code(value, country);
		if (damage)
			row_tell(row, ERROR, field, value, damage);
		if (value && country && row->recoded[field] &&
		    is_other_code_page(row->source->cells[row->header->column[field]], country))
			row_tell(row, ROW_ERROR, field, value,
				 "is neither UTF-8 nor, it seems, Windows-1252; save as CSV UTF-8");
	}

	/* RFC 4776 §3.1. A script in the tag may become an element of its own, one byte longer. */
	check_size(row, keys,
		   3 + size + (language ? 2 + strlen(language) + !!strchr(language, '-') : 0));
}

int row_check_and_add(struct row *row, struct keys *keys)
{
	struct site_table *table = row->header->table;

	if (streq(row->cells.of[FIELD_OPERATION], "2")) {
		row_tell(row, WARNING, FIELD_OPERATION, NULL, "the row deletes, and was left out");
		return 0;
	}
	keys_find(keys, row);
	drop_null_island(row);
	if (!follow_place_id(row, table, keys->count == 1 && keys->items->kind == KEY_PLACE))
		return 0;

	struct site_cells place = row->cells;
	site_table_complete(table, &place);
	check_address(row, table, keys, &place);
	if (check_coordinates(row, &place) < 0)
		return -ENOMEM;

	/* A row with another error is kept, so that a second place for its key comes to light. */
	keys_drop_known(keys, row, &place);
	if (row->is_left_out && keys->count == 1 && keys->items->kind == KEY_PLACE)
		row->cells.of[FIELD_LEFT_OUT] = "";
	else if (row->is_left_out || place.of[FIELD_LEFT_OUT])
		return 0;
	return keys->count == 0 ? 0
				: site_table_add(table, row->source->number, keys->items,
						 keys->count, &row->cells);
}
