/* SPDX-License-Identifier: MIT */
#include "site/match.h"
#include "site/place.h"
#include "site/ports.h"
#include "site/reader.h"
#include "tests/fuzz/fuzz.h"

static void count_fault(const struct site_fault *fault, void *userdata)
{
	require(*fault->message && strlen(fault->column) <= 2);
	*(size_t *)userdata += 1 + strlen(fault->heading) + strlen(fault->value) + fault->row;
}

static struct site_table *load(const uint8_t *data, size_t size, size_t slice, size_t *faults)
{
	AUTO(site_reader_free) struct site_reader *reader = NULL;
	struct site_table *table = NULL;

	int r = site_reader_new(&reader, size, count_fault, faults);
	for (size_t at = 0; r == 0 && at < size; at += slice)
		r = site_reader_feed(reader, data + at, size - at < slice ? size - at : slice);
	if (r == 0)
		r = site_reader_finish(reader, &table);
	require(r == 0 || (r == -EBADMSG && *faults > 0));
	return table;
}

/* Whatever a pattern stands for, it fits; and the index finds it, or something narrower. */
static void look_up_port(const struct site_table *table, const struct site_key *key)
{
	size_t count = port_count(key->name);
	char name[PORT_NAME_SIZE];

	if (count == SIZE_MAX)
		return;
	port_name_at(key->name, count - 1, name);

	unsigned width = site_port_rows(table, key->within, name).width;
	require(port_fit(key->name, name).width == count && width > 0 && width <= count);
}

/* Slices must not matter, and every row that passed the checks must be found and give a place. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	size_t faults = 0, sliced_faults = 0;
	AUTO(site_table_free) struct site_table *table = load(data, size, size, &faults);
	AUTO(site_table_free) struct site_table *sliced = load(data, size, 3, &sliced_faults);
	struct site_entry entry, found;

	require(!table == !sliced && faults == sliced_faults);
	for (size_t cursor = 0; table && site_table_next(table, &cursor, &entry);) {
		AUTO_SITE_PLACE struct site_place place = { 0 };

		require(site_table_find(sliced, &entry.key, &found));
		if (entry.key.kind == KEY_PORT) /* which two lists may share */
			look_up_port(table, &entry.key);
		else
			require(found.row == entry.row);
		require(site_place_build(&place, table, &entry) == 0);
		if (entry.key.kind == KEY_PORT || entry.key.kind == KEY_SWITCH)
			require(place.civic.size <= 255);
		exercise(place.address);
	}
	return 0;
}
