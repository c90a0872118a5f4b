/* SPDX-License-Identifier: MIT */
#include "site/row.h"

#include <errno.h>

#include "site/damage.h"
#include "site/mac.h"
#include "site/place.h"

/* Measured: docs/serving.md has the figures. LLDP-MED's length is one byte. */
#define FITS_EVERY_SERVER 250
#define FITS_ETHERNET 1150
#define FITS_LLDP 255

#define MAX_KEYS 4
#define MESSAGE_SIZE 200
#define WHOLE_ROW FIELD_NOTE

enum severity {
	WARNING,
	ERROR
};

struct keys {
	struct site_key items[MAX_KEYS];
	size_t count;
	char subnet[SUBNET_TEXT_SIZE];
};

void faults_add(struct faults *faults, struct site_fault fault, size_t position)
{
	char *letter = fault.column;

	if (position != NO_COLUMN && position >= 26)
		*letter++ = (char)('A' + position / 26 - 1);
	if (position != NO_COLUMN)
		*letter = (char)('A' + position % 26);
	fault.heading = or_empty(fault.heading);
	fault.value = or_empty(fault.value);
	faults->error_count += fault.is_error;
	faults->handler(&fault, faults->userdata);
}

/* With a value, the message continues it. */
static void tell(struct row *row, enum severity severity, size_t field, const char *value,
		 const char *message)
{
	if (!row->refused[field])
		faults_add(row->faults,
			   (struct site_fault){ .is_error = severity == ERROR,
						.row = row->source->number,
						.heading = row->heading[field],
						.value = value,
						.message = message },
			   row->column[field]);
}

static bool is_given(const struct row *row, size_t field)
{
	return row->cells.of[field] || row->refused[field];
}

static bool read_subnet(struct row *row, const char *text, const char *length,
			struct subnet *subnet)
{
	if (!subnet_parse_address(subnet, text)) {
		if (subnet_parse(subnet, text))
			return true;
		tell(row, ERROR, FIELD_SUBNET, text, "is not a subnet such as 192.0.2.0/24");
	} else if (!length) {
		tell(row, ERROR, FIELD_SUBNET, text,
		     "has no prefix length; add one such as /24, or give prefix-length=24 for all");
	} else if (subnet_parse_length(subnet, after_prefix(length, "/") ?: length)) {
		return true;
	} else {
		tell(row, ERROR, FIELD_PREFIX_LENGTH, length,
		     "is no prefix length for this subnet");
	}
	return false;
}

/* Returns the subnet as the table keeps it, "" if the row has none, or NULL after an error. */
static const char *subnet_of(struct row *row, char kept[SUBNET_TEXT_SIZE])
{
	const char *text = row->cells.of[FIELD_SUBNET];
	struct subnet subnet;

	if (!text)
		return row->refused[FIELD_SUBNET] ? NULL : "";
	if (!read_subnet(row, text, row->cells.of[FIELD_PREFIX_LENGTH], &subnet))
		return NULL;

	struct subnet network = subnet_around(&subnet, subnet.length);
	if (subnet_compare(&network, &subnet) == 0)
		return subnet_format(&subnet, kept);
	tell(row, ERROR, FIELD_SUBNET, text,
	     "is not the first address of a subnet of that length; correct one of the two");
	return NULL;
}

static void add_key(struct keys *keys, enum site_key_kind kind, const char *name,
		    const char *within)
{
	if (!is_empty(name) && within)
		keys->items[keys->count++] = (struct site_key){ kind, name, within, NULL };
}

static void doubt_switch(struct row *row, const char *name)
{
	char mac[MAC_TEXT_SIZE];

	if (streq(name, row->doubted_switch) || mac_parse(name, mac))
		return;
	stpcpy(row->doubted_switch, name);
	tell(row, WARNING, FIELD_SWITCH, name,
	     "is no hardware address, so a switch elsewhere may go by the same name");
}

/*
 * A row with a port, an access point, a circuit or a host describes that spot. Its switch and its
 * subnet then only say where the spot is, and must not lend the place to all their other hosts.
 */
static void find_keys(struct row *row, struct keys *keys)
{
	const char *const *cell = row->cells.of;
	const char *subnet = subnet_of(row, keys->subnet);
	bool has_port = is_given(row, FIELD_PORT) && !streq(cell[FIELD_PORT], "*");
	bool is_spot = has_port || is_given(row, FIELD_BSSID) || is_given(row, FIELD_CIRCUIT_ID) ||
		       is_given(row, FIELD_MAC);

	add_key(keys, KEY_HOST, cell[FIELD_MAC], subnet);
	add_key(keys, KEY_CIRCUIT, cell[FIELD_CIRCUIT_ID],
		row->refused[FIELD_REMOTE_ID] ? NULL : subnet);
	if (keys->count > 0 && keys->items[keys->count - 1].kind == KEY_CIRCUIT)
		keys->items[keys->count - 1].remote_id = cell[FIELD_REMOTE_ID];
	add_key(keys, KEY_PORT, has_port ? cell[FIELD_PORT] : NULL, cell[FIELD_SWITCH]);
	add_key(keys, KEY_ACCESS_POINT, cell[FIELD_BSSID], "");
	if (!is_spot) {
		add_key(keys, KEY_REMOTE, cell[FIELD_REMOTE_ID], subnet);
		add_key(keys, KEY_SWITCH, cell[FIELD_SWITCH], "");
	}
	if (!is_spot && !is_given(row, FIELD_REMOTE_ID)) {
		add_key(keys, KEY_SUBNET, subnet,
			row->refused[FIELD_GATEWAY_MAC] ? NULL : or_empty(cell[FIELD_GATEWAY_MAC]));
	}
	if (cell[FIELD_SWITCH] && (has_port || !is_spot))
		doubt_switch(row, cell[FIELD_SWITCH]);

	if (is_given(row, FIELD_PORT) && !is_given(row, FIELD_SWITCH))
		return tell(row, ERROR, FIELD_SWITCH, NULL, "a port needs its switch");
	if (is_spot || is_given(row, FIELD_SWITCH) || is_given(row, FIELD_SUBNET) ||
	    is_given(row, FIELD_REMOTE_ID))
		return;
	if (!is_given(row, FIELD_PLACE_ID))
		tell(row, ERROR, WHOLE_ROW, NULL,
		     "nothing leads to this place: give a subnet, switch, bssid, circuit-id or "
		     "mac");
	add_key(keys, KEY_PLACE, cell[FIELD_PLACE_ID], "");
}

/* Keeps a place-id only where it refers to a place; beside an address it may be a mere label. */
static bool follow_place_id(struct row *row, const struct site_table *table, bool defines_it)
{
	struct site_key key = { KEY_PLACE, row->cells.of[FIELD_PLACE_ID], .within = "" };
	struct site_entry entry;

	if (!key.name || (!defines_it && site_table_find(table, &key, &entry)))
		return true;
	row->cells.of[FIELD_PLACE_ID] = NULL;
	for (size_t field = FIELD_COUNTRY; field < MAX_FIELDS; field++)
		if (is_given(row, field) && (defines_it || field == FIELD_COUNTRY ||
					     site_table_default(table, FIELD_COUNTRY)))
			return true;
	tell(row, ERROR, FIELD_PLACE_ID, key.name,
	     "has no address here or in a row above; put the table of places first");
	return false;
}

/* Spreadsheets and Teams hold 0, 0 for "not known". */
static void drop_null_island(struct row *row)
{
	const char **cell = row->cells.of;

	if (!cell[FIELD_LATITUDE] || !cell[FIELD_LONGITUDE] ||
	    strtod(cell[FIELD_LATITUDE], NULL) != 0 || strtod(cell[FIELD_LONGITUDE], NULL) != 0)
		return;
	tell(row, WARNING, FIELD_LATITUDE, NULL, "0, 0 is in the ocean, and was left out");
	cell[FIELD_LATITUDE] = cell[FIELD_LONGITUDE] = NULL;
}

static int check_coordinates(struct row *row, const struct site_cells *place)
{
	uint8_t geoloc[CIVIC_GEO_SIZE];

	if (!place->of[FIELD_LATITUDE] != !place->of[FIELD_LONGITUDE])
		tell(row, ERROR, place->of[FIELD_LATITUDE] ? FIELD_LONGITUDE : FIELD_LATITUDE, NULL,
		     "coordinates need both a latitude and a longitude");
	if (!place->of[FIELD_LATITUDE] || !place->of[FIELD_LONGITUDE])
		return 0;

	AUTO(civic_report_free) civic_report *report = civic_report_new();
	int r = report ? site_encode_coordinates(place, geoloc, report) : -ENOMEM;
	if (r != -EBADMSG)
		return r;

	/* The library's sentence begins with the name of what is wrong. */
	const char *cause = civic_report_message(report, 0);
	tell(row, ERROR,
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
		by_dhcp |= key->kind <= KEY_REMOTE || key->kind == KEY_SUBNET;
	}

	const char *refusal = by_lldp && size > FITS_LLDP       ? "LLDP-MED, which carries 255"
			      : by_dhcp && size > FITS_ETHERNET ? "DHCP, which carries 1150"
								: NULL;
	if (!refusal && (!by_dhcp || size <= FITS_EVERY_SERVER))
		return;
	snprintf(message, sizeof(message), "at %zu bytes, the address is too long for %s", size,
		 refusal ?: "dnsmasq and for some clients; 250 work everywhere");
	tell(row, refusal ? ERROR : WARNING, WHOLE_ROW, NULL, message);
}

/* Without building it: a load would otherwise spend most of its time on rows that never match. */
static void check_address(struct row *row, const struct site_table *table, const struct keys *keys,
			  const struct site_cells *place)
{
	const char *country = place->of[FIELD_COUNTRY], *language = place->of[FIELD_LANGUAGE];
	const struct site_column *element;
	size_t size = 0;

	if (!country)
		tell(row, ERROR, FIELD_COUNTRY, NULL,
		     "the row has no country; add one, or give country=US or the like for all");

	for (size_t field = FIELD_ELEMENT; (element = site_table_element(table, field)); field++) {
		const char *value = place->of[field], *damage = NULL;

		size += value ? site_element_size(element, value) : 0;
		if (value && element->kind && streq(element->name, "PC"))
			damage = damage_to_postal_code(value, country);
		if (damage)
			tell(row, ERROR, field, value, damage);
	}
	if (country && size == 0 && !memchr(row->refused, true, sizeof(row->refused)))
		tell(row, WARNING, WHOLE_ROW, NULL, "the address is only a country");

	/* RFC 4776 §3.1. A script in the tag may become an element of its own, one byte longer. */
	check_size(row, keys,
		   3 + size + (language ? 2 + strlen(language) + !!strchr(language, '-') : 0));
}

static void drop_known_keys(struct row *row, const struct site_table *table, struct keys *keys,
			    const struct site_cells *place)
{
	static const enum site_field fields[KEY_KINDS] = {
		FIELD_MAC,   FIELD_CIRCUIT_ID, FIELD_REMOTE_ID, FIELD_PORT,
		FIELD_BSSID, FIELD_SWITCH,     FIELD_SUBNET,    FIELD_PLACE_ID,
	};
	size_t kept = 0;

	for (const struct site_key *key = keys->items; key < keys->items + keys->count; key++) {
		size_t field = fields[key->kind], column = row->column[field];
		char message[MESSAGE_SIZE];
		struct site_entry earlier;
		struct site_cells other;

		if (!site_table_find(table, key, &earlier)) {
			keys->items[kept++] = *key;
			continue;
		}
		site_table_place(table, &earlier, &other);

		bool same = site_same_place(place, &other);
		snprintf(message, sizeof(message), "is in row %u too, with %s place", earlier.row,
			 same ? "the same" : "a different");
		tell(row, same ? WARNING : ERROR, field,
		     column < row->source->width && *row->source->cells[column]
			     ? row->source->cells[column]
			     : key->name,
		     message);
	}
	keys->count = kept;
}

int row_add(struct row *row, struct site_table *table)
{
	struct keys keys = { .count = 0 };

	if (streq(row->cells.of[FIELD_OPERATION], "2")) {
		tell(row, WARNING, FIELD_OPERATION, NULL, "the row deletes, and was left out");
		return 0;
	}
	find_keys(row, &keys);
	drop_null_island(row);
	if (!follow_place_id(row, table, keys.count == 1 && keys.items->kind == KEY_PLACE))
		return 0;

	struct site_cells place = row->cells;
	site_table_complete(table, &place);
	check_address(row, table, &keys, &place);
	if (check_coordinates(row, &place) < 0)
		return -ENOMEM;

	/* A row with an error is kept too, so that a second place for its key comes to light. */
	drop_known_keys(row, table, &keys, &place);
	return keys.count == 0 ? 0
			       : site_table_add(table, row->source->number, keys.items, keys.count,
						&row->cells);
}
