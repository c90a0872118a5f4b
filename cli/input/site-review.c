/* SPDX-License-Identifier: MIT */
#include "cli/input/site-review.h"

#include <math.h>

#include "cli/json.h"
#include "site/match.h"
#include "site/place.h"
#include "site/ports.h"

#define KM_PER_DEGREE 111.2
#define LARGEST_ADDRESS_KM 10

struct review {
	const struct site_table *table;
	struct site_faults *faults;
	json_object
		*positions; /* by street address: the first row, its latitude and its longitude */
};

static void tell(struct review *review, const struct site_entry *entry, const char *heading,
		 const char *value, const char *message)
{
	site_faults_add(
		&(struct site_fault){
			.row = entry->row, .heading = heading, .value = value, .message = message },
		review->faults);
}

static void check_port(struct review *review, const struct site_entry *entry)
{
	size_t count = port_count(entry->key.name);
	char name[PORT_NAME_SIZE];

	for (size_t i = 0; i < count && count != SIZE_MAX; i++) {
		struct site_port_match match = site_port_rows(
			review->table, entry->key.within, port_name_at(entry->key.name, i, name));
		unsigned other = match.rival == entry->row ? match.entry.row : match.rival;

		if (match.rival == 0 || match.width != count || other > entry->row)
			continue;

		AUTO_FREE char *message =
			text_of("is in row %u too, as narrowly and with a different place", other);
		return tell(review, entry, "port", name, message);
	}
}

static const char *element_of(const struct review *review, const struct site_cells *cells,
			      const char *name)
{
	size_t field = site_table_find_element(review->table, CIVIC_NS_BASE, name);

	return field < MAX_FIELDS ? cells->of[field] : NULL;
}

/* In a list of wall sockets, one that is not patched has no port. */
static void check_whole_switch(struct review *review, const struct site_entry *entry)
{
	struct site_key with_ports = { KEY_HAS_PORTS, entry->key.name, .within = "" };
	struct site_cells cells;
	struct site_entry port;

	site_table_place(review->table, entry, &cells);
	if (streq(cells.of[FIELD_PORT_CELL], PORT_CELL_BLANK) &&
	    (element_of(review, &cells, "ROOM") || element_of(review, &cells, "SEAT")) &&
	    site_table_find(review->table, &with_ports, &port))
		tell(review, entry, "port", "",
		     "the port is blank, so the whole switch gets this room; give the port, or * "
		     "if that is meant");
}

/* Without what lies inside it. For free(). */
static char *street_address(const civic_address *address)
{
	char *text = text_of("%s", civic_address_country(address));
	const civic_element *element;

	for (size_t i = 0; (element = civic_address_element(address, i)); i++) {
		if (!ONE_OF(civic_element_name(element), "A1", "A3", "PC", "RD", "STS", "PRD",
			    "POD", "HNO", "PN", "MP"))
			continue;

		AUTO_FREE char *so_far = text;
		text = text_of("%s\n%s", so_far, civic_element_value(element));
	}
	return text;
}

static void check_position(struct review *review, const struct site_entry *entry,
			   const struct site_place *place)
{
	double latitude = civic_geo_latitude(place->geo),
	       longitude = civic_geo_longitude(place->geo);
	AUTO_FREE char *address = street_address(place->address);
	json_object *first = view_get(review->positions, address);

	if (!first) {
		view_add(review->positions, address, first = json_object_new_object());
		view_add(first, "row", json_object_new_int64(entry->row));
		view_add(first, "latitude", json_object_new_double(latitude));
		view_add(first, "longitude", json_object_new_double(longitude));
		return;
	}

	double north = latitude - json_object_get_double(view_get(first, "latitude"));
	double east =
		remainder(longitude - json_object_get_double(view_get(first, "longitude")), 360);
	double km = KM_PER_DEGREE * hypot(north, east * cos(latitude * M_PI / 180));
	if (km <= LARGEST_ADDRESS_KM)
		return;

	AUTO_FREE char *message =
		text_of("the coordinates are far from those of row %s, which has the same address; "
			"see whether one has latitude and longitude swapped, or lacks a minus",
			view_string(first, "row"));
	tell(review, entry, "", "", message);
}

static void check_place(struct review *review, const struct site_entry *entry)
{
	AUTO(civic_report_free) civic_report *report = must(civic_report_new());
	AUTO_SITE_PLACE struct site_place place = { 0 };

	if (site_place_build(&place, review->table, entry) < 0 ||
	    civic_address_check(place.address, report) < 0)
		must(NULL);
	for (size_t i = 0; i < civic_report_count(report); i++)
		tell(review, entry, "", "", civic_report_message(report, i));
	if (place.geo && civic_address_is_complete(place.address))
		check_position(review, entry, &place);
}

void site_review(const struct site_table *table, struct site_faults *faults)
{
	AUTO(json_object_put) json_object *positions = must(json_object_new_object());
	struct review review = { table, faults, positions };
	struct site_entry entry;
	unsigned last_row = 0;

	for (size_t cursor = 0; site_table_next(table, &cursor, &entry); last_row = entry.row) {
		if (entry.key.kind == KEY_PORT)
			check_port(&review, &entry);
		if (entry.key.kind == KEY_SWITCH)
			check_whole_switch(&review, &entry);
		if (entry.key.kind != KEY_PLACE && entry.row != last_row)
			check_place(&review, &entry);
	}
}
