/* SPDX-License-Identifier: MIT */
#include "site/keys.h"

#include <strings.h>

#include "site/mac.h"

#define IPV6_SUBNET_LENGTH 64 /* RFC 4291 §2.5.1 */

/* Steps through a cell's list; a default is a list of one. item starts as NULL. */
static const char *next_item(const struct row *row, size_t field, const char *item)
{
	const struct bytes *list = &row->lists[field];

	if (!item || list->size == 0)
		return item ? NULL : row->cells.of[field];
	item += strlen(item) + 1;
	return item < (const char *)list->data + list->size ? item : NULL;
}

/* One length for a whole table, such as 24, is meant for IPv4. */
static bool is_default_for_ipv4(const struct row *row, const char *length)
{
	struct subnet subnet = { .v6 = false };

	return length == site_table_default(row->header->table, FIELD_PREFIX_LENGTH) &&
	       subnet_parse_length(&subnet, after_prefix(length, "/") ?: length) &&
	       !streq(length, "32");
}

static bool read_subnet(struct row *row, const char *text, const char *length,
			struct subnet *subnet)
{
	if (!subnet_parse_address(subnet, text)) {
		if (subnet_parse(subnet, text))
			return true;
		row_tell(row, ERROR, FIELD_SUBNET, text, "is not a subnet such as 192.0.2.0/24");
	} else if (!length) {
		row_tell(row, ERROR, FIELD_SUBNET, text,
			 "has no prefix length; add one such as /24, or give prefix-length=24 for "
			 "all");
	} else if (subnet->v6 && is_default_for_ipv4(row, length)) {
		subnet->length = IPV6_SUBNET_LENGTH;
		return true;
	} else if (subnet_parse_length(subnet, after_prefix(length, "/") ?: length)) {
		return true;
	} else {
		row_tell(row, ERROR, FIELD_PREFIX_LENGTH, length,
			 "is no prefix length for this subnet");
	}
	return false;
}

/* Returns the subnet as the table keeps it, or NULL after an error. */
static const char *subnet_of(struct row *row, const char *text, char kept[SUBNET_TEXT_SIZE])
{
	struct subnet subnet;

	if (!read_subnet(row, text, row->cells.of[FIELD_PREFIX_LENGTH], &subnet))
		return NULL;

	struct subnet network = subnet_around(&subnet, subnet.length);
	if (subnet_compare(&network, &subnet) == 0)
		return subnet_format(&subnet, kept);
	row_tell(row, ERROR, FIELD_SUBNET, text,
		 "is not the first address of a subnet of that length; correct one of the two");
	return NULL;
}

static void add_key(struct keys *keys, struct site_key key)
{
	if (is_empty(key.name) || !key.within)
		return;
	for (size_t i = 0; i < keys->count; i++)
		if (keys->items[i].kind == key.kind &&
		    strcasecmp(keys->items[i].name, key.name) == 0 &&
		    streq(keys->items[i].within, key.within))
			return;
	keys->items[keys->count++] = key;
}

/* subnet is "" if the row has none, and NULL after an error. */
static void add_keys_within(struct keys *keys, const struct row *row, const char *subnet,
			    bool is_spot)
{
	const char *const *cell = row->cells.of;

	add_key(keys, (struct site_key){ KEY_HOST, cell[FIELD_MAC], subnet, NULL });
	if (!row->refused[FIELD_REMOTE_ID])
		add_key(keys, (struct site_key){ KEY_CIRCUIT, cell[FIELD_CIRCUIT_ID], subnet,
						 cell[FIELD_REMOTE_ID] });
	if (!is_spot && row_has(row, FIELD_REMOTE_ID))
		add_key(keys, (struct site_key){ KEY_REMOTE, cell[FIELD_REMOTE_ID], subnet, NULL });
	else if (!is_spot && !row->refused[FIELD_GATEWAY_MAC])
		add_key(keys, (struct site_key){ KEY_SUBNET, subnet,
						 or_empty(cell[FIELD_GATEWAY_MAC]), NULL });
}

static void note_port_cell(struct row *row)
{
	const char *first = next_item(row, FIELD_PORT, NULL);

	if (first && next_item(row, FIELD_PORT, first))
		row->cells.of[FIELD_PORT_CELL] = PORT_CELL_LIST;
	else if (!first && row->header->heading[FIELD_PORT] && row->cells.of[FIELD_SWITCH])
		row->cells.of[FIELD_PORT_CELL] = PORT_CELL_BLANK;
}

static void doubt_switch(struct row *row, const char *name)
{
	char mac[MAC_TEXT_SIZE], short_name[SHORT_NAME_SIZE];

	if (!mac_parse(name, mac) && !site_short_name(name, short_name))
		row_tell(row, WARNING, FIELD_SWITCH, name,
			 "is no hardware address or domain name, so a switch elsewhere may go by "
			 "the same name");
}

/*
 * A row with a port, an access point, a circuit or a host describes that spot. Its switch and its
 * subnet then only say where the spot is, and must not lend the place to all their other hosts.
 */
void keys_find(struct keys *keys, struct row *row)
{
	const char *const *cell = row->cells.of;
	size_t subnet_count = 0;

	note_port_cell(row);

	bool has_port = row_has(row, FIELD_PORT) &&
			(!streq(cell[FIELD_PORT], "*") || cell[FIELD_PORT_CELL]);
	bool is_spot = has_port || row_has(row, FIELD_BSSID) || row_has(row, FIELD_CIRCUIT_ID) ||
		       row_has(row, FIELD_MAC);

	keys->count = 0;
	for (const char *text = NULL; (text = next_item(row, FIELD_SUBNET, text));)
		add_keys_within(keys, row, subnet_of(row, text, keys->subnets[subnet_count++]),
				is_spot);
	if (!row_has(row, FIELD_SUBNET))
		add_keys_within(keys, row, "", is_spot);
	for (const char *port = NULL; (port = next_item(row, FIELD_PORT, port));)
		add_key(keys, (struct site_key){ KEY_PORT, has_port ? port : NULL,
						 cell[FIELD_SWITCH], NULL });
	for (const char *bssid = NULL; (bssid = next_item(row, FIELD_BSSID, bssid));)
		add_key(keys, (struct site_key){ KEY_ACCESS_POINT, bssid, "", NULL });
	if (!is_spot)
		add_key(keys, (struct site_key){ KEY_SWITCH, cell[FIELD_SWITCH], "", NULL });
	if (cell[FIELD_SWITCH] && (has_port || !is_spot))
		doubt_switch(row, cell[FIELD_SWITCH]);

	if (row_has(row, FIELD_PORT) && !row_has(row, FIELD_SWITCH))
		return row_tell(row, ERROR, FIELD_SWITCH, NULL, "a port needs its switch");
	if (is_spot || row_has(row, FIELD_SWITCH) || row_has(row, FIELD_SUBNET) ||
	    row_has(row, FIELD_REMOTE_ID))
		return;
	if (!row_has(row, FIELD_PLACE_ID))
		row_tell(row, ERROR, WHOLE_ROW, NULL,
			 "nothing leads to this place: give a subnet, switch, bssid, circuit-id or "
			 "mac");
	add_key(keys, (struct site_key){ KEY_PLACE, cell[FIELD_PLACE_ID], "", NULL });
}

/* The cell as it was written, unless that is a list. */
static const char *shown_key(const struct row *row, size_t field, const struct site_key *key)
{
	const char *first = field_takes_list(field) ? next_item(row, field, NULL) : NULL;
	size_t column = row->header->column[field];

	if ((first && next_item(row, field, first)) || column >= row->source->width)
		return key->name;
	return *row->source->cells[column] ? row->source->cells[column] : key->name;
}

/* Returns whether the key is to be kept all the same. */
static bool tell_of_repetition(struct row *row, const struct site_key *key,
			       const struct site_cells *place, const struct site_entry *earlier)
{
	static const enum site_field fields[KEY_KINDS] = {
		FIELD_MAC,   FIELD_CIRCUIT_ID, FIELD_REMOTE_ID, FIELD_PORT,
		FIELD_BSSID, FIELD_SWITCH,     FIELD_SUBNET,    FIELD_PLACE_ID,
	};
	size_t field = fields[key->kind];
	struct site_cells other;
	char message[200];

	site_table_place(row->header->table, earlier, &other);

	bool same = site_same_place(place, &other), was_left_out = row->is_left_out;
	bool in_list =
		key->kind == KEY_PORT && (place->of[FIELD_PORT_CELL] || other.of[FIELD_PORT_CELL]);
	snprintf(message, sizeof(message), "is in row %u too, with %s place%s", earlier->row,
		 same ? "the same" : "a different",
		 !same && key->kind == KEY_CIRCUIT && !key->remote_id
			 ? "; a remote-id tells two switches apart"
			 : "");
	row_tell(row,
		 same      ? WARNING
		 : in_list ? ROW_ERROR
			   : ERROR,
		 field, shown_key(row, field, key), message);

	/* Where the table is spared, both rows stay, so that neither is believed for this port. */
	if (in_list)
		row->is_left_out = was_left_out;
	return in_list && !same;
}

void keys_drop_known(struct keys *keys, struct row *row, const struct site_cells *place)
{
	struct site_entry earlier;
	size_t kept = 0;

	for (const struct site_key *key = keys->items; key < keys->items + keys->count; key++)
		if (!site_table_find(row->header->table, key, &earlier) ||
		    tell_of_repetition(row, key, place, &earlier))
			keys->items[kept++] = *key;
	keys->count = kept;
}
