/* SPDX-License-Identifier: MIT */
#include "site/reader.h"

#include <errno.h>

#include "site/checks.h"
#include "site/damage.h"
#include "site/mac.h"

struct site_reader {
	struct sheet *sheet;
	struct faults faults;
	struct header header; /* has the table */
	size_t fed;

	size_t last_width;
	bool told_of_no_key;
	struct row row;
	char values[MAX_FIELDS][CELL_SIZE];
	struct keys keys;
};

static void tell_of_row(struct site_reader *reader, const struct sheet_row *row, bool is_error,
			const char *message)
{
	faults_add(&reader->faults,
		   (struct site_fault){ is_error, row->number, .message = message }, NO_COLUMN);
}

/* Returns the cell's value, which lasts until the next cell of that field, or NULL. */
static const char *read_cell(struct site_reader *reader, size_t field, struct site_fault where,
			     size_t position)
{
	const struct site_column *element = site_table_element(reader->header.table, field);
	char *value = reader->values[field];
	struct site_column plain;

	plain.field = (enum site_field)field;
	struct cell_verdict verdict = site_cell_read(element ?: &plain, where.value, value);

	where.is_error = verdict.error;
	where.message = verdict.error ?: verdict.warning;
	if (!where.is_error && field >= FIELD_ELEMENT && *value)
		where.value = value;
	if (where.message)
		faults_add(&reader->faults, where, position);
	reader->row.refused[field] |= where.is_error;
	reader->row.recoded[field] = verdict.was_recoded;
	reader->row.lost_key |= field_is_key(plain.field) && !*value && !where.is_error;
	return *value && !where.is_error ? value : NULL;
}

static int read_list(struct site_reader *reader, size_t field, struct site_fault where,
		     size_t position)
{
	struct bytes *list = &reader->row.lists[field];
	struct list_cursor cursor;
	size_t count = 0;

	list_begin(&cursor, (enum site_field)field, where.value);
	while ((where.value = list_next(&cursor))) {
		if (++count > MAX_LIST_ITEMS) {
			row_tell(&reader->row, ERROR, field, NULL, "a list may have 256 items");
			break;
		}

		const char *value = read_cell(reader, field, where, position);
		if (value && bytes_append(list, value, strlen(value) + 1) < 0)
			return -ENOMEM;
	}
	if (count == 0)
		row_tell(&reader->row, ROW_ERROR, field, NULL, "the cell holds only separators");
	reader->row.cells.of[field] = list->size > 0 ? (const char *)list->data : NULL;
	return 0;
}

/* A namespace may hold "=" itself. */
static const char *find_equals(const char *pair)
{
	return strchr((*pair == '{' ? strchr(pair, '}') : NULL) ?: pair, '=');
}

static int read_default(struct site_reader *reader, const char *pair, unsigned row)
{
	const char *equals = find_equals(pair) ?: strchr(pair, '\0');
	AUTO_FREE char *name = strndup(pair, (size_t)(equals - pair));
	AUTO_FREE char *text = strdup(equals + (*equals == '='));
	struct site_column column;

	if (!name || !text)
		return -ENOMEM;

	struct site_fault where = { .row = row, .heading = sheet_tidy(name) };
	if (!*equals || !site_column_find(name, &column)) {
		where.is_error = true;
		where.message = *equals ? "the name is unknown; civicd-site.csv(5) lists them"
					: "this is not NAME=VALUE; quote a value that holds spaces";
		if (row == 0) /* in the file, it is a title */
			faults_add(&reader->faults, where, NO_COLUMN);
		return 0;
	}

	int field = header_field_of(&reader->header, &column, where, NO_COLUMN);
	if (field <= FIELD_SECRET)
		return field == -ENOMEM ? field : 0;
	where.value = sheet_tidy(text);

	const char *value = read_cell(reader, (size_t)field, where, NO_COLUMN);
	return value ? site_table_set_default(reader->header.table, (size_t)field, value) : 0;
}

int site_reader_add_default(struct site_reader *reader, const char *pair)
{
	return read_default(reader, pair, 0);
}

int site_reader_add_column(struct site_reader *reader, const char *pair)
{
	return header_add_renaming(&reader->header, pair, 0);
}

static bool is_heading(const char *cell)
{
	struct site_column column;

	return *cell != '#' &&
	       (site_column_find(cell, &column) || site_column_guess(cell, &column));
}

static size_t count_filled(const struct sheet_row *row)
{
	size_t filled = 0;

	for (size_t i = 0; i < row->width; i++)
		filled += *row->cells[i] != '\0';
	return filled;
}

/* A title, or a default. But sorting a sheet can also move its header down among the places. */
static int read_above_header(struct site_reader *reader, const struct sheet_row *row)
{
	char mac[MAC_TEXT_SIZE];
	struct subnet subnet;

	if (count_filled(row) == 1 && after_prefix(row->cells[0], SITE_COLUMN_LINE))
		return header_add_renaming(&reader->header,
					   row->cells[0] + strlen(SITE_COLUMN_LINE), row->number);
	if (count_filled(row) == 1 && *row->cells[0] != '#')
		return read_default(reader, row->cells[0], row->number);
	for (size_t i = 0; i < row->width && *row->cells[0] != '#'; i++) {
		if (subnet_parse(&subnet, row->cells[i]) || mac_parse(row->cells[i], mac)) {
			tell_of_row(reader, row, true, "the row has no header above it");
			return 0;
		}
	}
	if (count_filled(row) > 2 && *row->cells[0] != '#')
		tell_of_row(reader, row, false, "the row is above the header, and was left out");
	return 0;
}

static int field_at(const struct header *header, size_t position)
{
	return position < header->width ? header->field[position] : UNNAMED;
}

/* Templates have their formulas, and perhaps the country, filled down far below the last place. */
static bool is_unused(const struct header *header, const struct sheet_row *source)
{
	for (size_t i = 0; i < source->width; i++) {
		int field = field_at(header, i);

		if (field > FIELD_OPERATION && field != FIELD_PREFIX_LENGTH &&
		    (field < FIELD_COUNTRY || field > FIELD_WHAT) &&
		    !site_cell_is_void(source->cells[i]))
			return false;
		if (i >= header->width && *source->cells[i])
			return false;
	}
	return true;
}

/* A separator in a cell makes the row longer than the header, which a spare column does not. */
static void tell_of_unnamed_cell(struct site_reader *reader, const struct sheet_row *source,
				 size_t position)
{
	bool is_shifted = source->width != reader->header.width;

	faults_add(&reader->faults,
		   (struct site_fault){
			   is_shifted, source->number, .value = source->cells[position],
			   .message = is_shifted ? "has no heading above it; a cell that holds the "
						   "separator needs quotation marks"
						 : "has no heading above it, and was not read" },
		   position);
}

static int read_cells(struct site_reader *reader, const struct sheet_row *source)
{
	struct row *row = &reader->row;

	for (size_t i = 0; i < source->width; i++) {
		struct site_fault where = { .row = source->number, .value = source->cells[i] };
		int field = field_at(&reader->header, i);

		if (*where.value && field == UNNAMED)
			tell_of_unnamed_cell(reader, source, i);
		if (!*where.value || field <= FIELD_SECRET)
			continue;
		where.heading = reader->header.heading[field];
		if (!field_takes_list((size_t)field))
			row->cells.of[field] = read_cell(reader, (size_t)field, where, i);
		else if (read_list(reader, (size_t)field, where, i) < 0)
			return -ENOMEM;
	}

	size_t street = reader->header.street_field, number = reader->header.number_field;
	if (street && row->cells.of[street] &&
	    site_split_address_line(reader->values[street], reader->values[number]))
		row->cells.of[number] = reader->values[number];
	return 0;
}

static void clear_row(struct row *row)
{
	for (size_t field = 0; field < COUNT_OF(row->lists); field++)
		bytes_clear(&row->lists[field]);
}

static int read_place(struct site_reader *reader, const struct sheet_row *source)
{
	const struct header *header = &reader->header;
	struct row *row = &reader->row;
	size_t errors = reader->faults.error_count;

	if (is_unused(header, source))
		return 0;
	if (!header_has_key_column(header)) {
		if (!reader->told_of_no_key)
			faults_add(&reader->faults,
				   (struct site_fault){
					   true, header->row,
					   .message = "nothing leads to these places: no column is "
						      "a subnet, switch, bssid, circuit-id or mac; "
						      "--column HEADING=NAME names one" },
				   NO_COLUMN);
		reader->told_of_no_key = true;
		return 0;
	}

	clear_row(row);
	*row = (struct row){ .header = header, .source = source };
	if (read_cells(reader, source) < 0)
		return -ENOMEM;
	if (source->width != header->width && source->width != reader->last_width &&
	    errors == reader->faults.error_count)
		tell_of_row(reader, source, false,
			    "the row has more or fewer cells than the header; see that each is in "
			    "its column");
	reader->last_width = source->width;

	for (size_t field = FIELD_OPERATION; field < FIELD_COUNTRY; field++)
		if (!row_has(row, field))
			row->cells.of[field] = site_table_default(header->table, field);
	return row_check_and_add(row, &reader->keys);
}

static int on_row(const struct sheet_row *row, void *userdata)
{
	struct site_reader *reader = userdata;
	const char *first = row->cells[0];

	if (reader->header.width == 0 && streq(first, SITE_FIRST_ROW_LINE))
		sheet_restart_numbers(reader->sheet);
	if (*first == '#' && count_filled(row) == 1 && !damage_to_text(first))
		return 0; /* a comment, or the line that PowerShell puts above each table */
	if (is_header(&reader->header, row)) {
		reader->last_width = row->width;
		reader->told_of_no_key = false;
		return header_read(&reader->header, row);
	}
	return reader->header.width == 0 ? read_above_header(reader, row) : read_place(reader, row);
}

static int report_end(struct site_reader *reader, int result)
{
	struct site_fault fault = { .is_error = true };
	size_t column;

	fault.message = sheet_fault(reader->sheet, &fault.row, &column);
	if (fault.message)
		faults_add(&reader->faults, fault, column - 1);
	return result;
}

int site_reader_feed(struct site_reader *reader, const uint8_t *data, size_t size)
{
	if (size > SITE_MAX_SIZE - reader->fed)
		return -EFBIG;
	reader->fed += size;
	return report_end(reader, sheet_feed(reader->sheet, data, size));
}

static bool has_keys(const struct site_table *table)
{
	for (enum site_key_kind kind = KEY_HOST; kind < KEY_PLACE; kind++)
		if (site_table_has(table, kind))
			return true;
	return false;
}

int site_reader_finish(struct site_reader *reader, struct site_table **table)
{
	struct site_fault fault = { .is_error = true };

	int r = report_end(reader, sheet_finish(reader->sheet));
	if (r < 0)
		return r;

	if (reader->header.width == 0)
		fault.message = "no row is a header, with names such as subnet, country and city; "
				"--column HEADING=NAME gives a heading such a name";
	else if (site_table_row_count(reader->header.table) == 0 && reader->faults.error_count == 0)
		fault.message = "the table has no rows below its header";
	else if (reader->faults.error_count == 0 && !has_keys(reader->header.table))
		fault = (struct site_fault){ .message = "no row leads to these places; append the "
							"table of subnets or ports" };
	if (fault.message)
		faults_add(&reader->faults, fault, NO_COLUMN);
	header_warn_of_unused_renamings(&reader->header);
	if (reader->faults.table_is_lost)
		return -EBADMSG;
	*table = TAKE(reader->header.table);
	return 0;
}

int site_reader_new(struct site_reader **result, size_t file_size, site_fault_handler *on_fault,
		    void *userdata)
{
	if (file_size > SITE_MAX_SIZE)
		return -EFBIG;

	AUTO(site_reader_free) struct site_reader *reader = calloc(1, sizeof(*reader));
	if (!reader)
		return -ENOMEM;
	reader->faults = (struct faults){ .handler = on_fault, .userdata = userdata };
	reader->header.faults = &reader->faults;
	reader->sheet = sheet_new(&(struct sheet_handler){ is_heading, on_row, reader });
	reader->header.table = site_table_new(file_size);
	if (!reader->sheet || !reader->header.table)
		return -ENOMEM;
	*result = TAKE(reader);
	return 0;
}

void site_reader_free(struct site_reader *reader)
{
	if (!reader)
		return;
	clear_row(&reader->row);
	header_clear(&reader->header);
	sheet_free(reader->sheet);
	site_table_free(reader->header.table);
	free(reader);
}
