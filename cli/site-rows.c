/* SPDX-License-Identifier: MIT */
#include "cli/site-rows.h"

#include "cli/input/site-file.h"
#include "common/utf8.h"
#include "site/place.h"

bool site_row_next(const struct site_table *table, size_t *cursor, struct site_row *row)
{
	struct site_entry next;

	do {
		row->cursor = *cursor;
		if (!site_table_next(table, cursor, &row->entry))
			return false;
	} while (row->entry.key.kind == KEY_PLACE);

	for (size_t ahead = *cursor;
	     site_table_next(table, &ahead, &next) && next.row == row->entry.row;)
		*cursor = ahead;
	return true;
}

/* A list is written as in a cell. */
static void add_key(json_object *view, const char *name, const char *value)
{
	if (is_empty(value))
		return;

	const char *so_far = view_string(view, name);
	AUTO_FREE char *list = text_of(",%s,", so_far), *item = text_of(",%s,", value);
	AUTO_FREE char *longer = text_of("%s%s%s", so_far, *so_far ? "," : "", value);
	if (!strstr(list, item))
		view_add_string(view, name, longer);
}

/* As text where it is text, so that it can be given to --circuit-id or --remote-id. */
static void add_relay_id(json_object *view, const char *name, const char *hex)
{
	AUTO_BYTES struct bytes id = { 0 };

	if (!hex)
		return;
	need_memory(bytes_from_hex(&id, hex) == 0);

	AUTO_FREE char *in_hex = text_of("0x%s", hex);
	bool is_text =
		utf8_check(id.data, id.size, false) && strncasecmp((char *)id.data, "0x", 2) != 0;
	view_add_string(view, name, is_text ? (char *)id.data : in_hex);
}

static void add_keys(json_object *view, const struct site_key *key)
{
	switch (key->kind) {
	case KEY_HOST:
		add_key(view, "mac", key->name);
		return add_key(view, "subnet", key->within);
	case KEY_CIRCUIT:
		add_relay_id(view, "circuit_id", key->name);
		add_relay_id(view, "remote_id", key->remote_id);
		return add_key(view, "subnet", key->within);
	case KEY_REMOTE:
		add_relay_id(view, "remote_id", key->name);
		return add_key(view, "subnet", key->within);
	case KEY_PORT:
		add_key(view, "switch", key->within);
		return add_key(view, "port", key->name);
	case KEY_ACCESS_POINT:
		return add_key(view, "bssid", key->name);
	case KEY_SWITCH:
		return add_key(view, "switch", key->name);
	default:
		add_key(view, "subnet", key->name);
		return add_key(view, "gateway_mac", key->within);
	}
}

json_object *site_row_view(const struct site_table *table, const struct site_row *row,
			   const civic_options *options)
{
	json_object *view = must(json_object_new_object());
	AUTO_SITE_PLACE struct site_place place = { 0 };
	AUTO(civic_report_free) civic_report *report = must(civic_report_new());
	struct site_entry entry;
	struct site_cells cells;

	view_add(view, "row", json_object_new_int64(row->entry.row));
	for (size_t cursor = row->cursor;
	     site_table_next(table, &cursor, &entry) && entry.row == row->entry.row;)
		add_keys(view, &entry.key);

	need_memory(site_place_build(&place, table, &row->entry) == 0);
	civic_address_check(place.address, report);

	AUTO(json_object_put)
	json_object *location = view_from_place(
		&(struct place){ place.address, place.geo, place.civic, .report = report },
		options);
	json_object_object_foreach (location, name, value)
		view_add(view, name, json_object_get(value));
	site_table_place(table, &row->entry, &cells);
	add_key(view, "place_id", cells.of[FIELD_ID]);
	if (*place.elin)
		view_add_string(view, "elin", place.elin);
	return view;
}

char *site_row_keys(const json_object *view)
{
	static const char *const names[][2] = {
		{ "switch", "switch" },
		{ "port", "port" },
		{ "bssid", "bssid" },
		{ "subnet", "subnet" },
		{ "gateway_mac", "gateway-mac" },
		{ "circuit_id", "circuit-id" },
		{ "remote_id", "remote-id" },
		{ "mac", "mac" },
	};
	char *text = text_of("%s", "");

	for (size_t i = 0; i < COUNT_OF(names); i++) {
		if (!view_get(view, names[i][0]))
			continue;

		AUTO_FREE char *so_far = text;
		text = text_of("%s%s%s %s", so_far, *so_far ? ", " : "", names[i][1],
			       view_string(view, names[i][0]));
	}
	return text;
}
