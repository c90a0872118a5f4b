/* SPDX-License-Identifier: MIT */
#include "site/reader.h"

#include <errno.h>

#include "common/bytes.h"
#include "site/damage.h"
#include "site/mac.h"
#include "site/row.h"

#define UNKNOWN_NAME "civicd-site.csv(5) lists the names"

/* What stands in a column that has no field of its own. */
enum {
	UNNAMED = -1,
	REFUSED = -2
};

struct site_reader {
	struct sheet *sheet;
	struct site_table *table;
	struct faults faults;
	size_t fed;

	size_t header_width; /* 0 until there is a header */
	size_t last_width;
	int field[SHEET_MAX_COLUMNS];
	struct row row;
	char values[MAX_FIELDS][CELL_SIZE];
};

static void tell_of_row(struct site_reader *reader, const struct sheet_row *row, bool is_error,
			const char *message)
{
	faults_add(&reader->faults,
		   (struct site_fault){ is_error, row->number, .message = message }, NO_COLUMN);
}

static bool was_said(struct faults *faults, const char *warning)
{
	for (size_t i = 0; i < MAX_SAID; i++) {
		if (faults->said[i] == warning)
			return true;
		if (!faults->said[i]) {
			faults->said[i] = warning;
			break;
		}
	}
	return false;
}

/* Returns the cell's value, which lasts until the next cell of that field, or NULL. */
static const char *read_cell(struct site_reader *reader, size_t field, struct site_fault where,
			     size_t position)
{
	const struct site_column *element = site_table_element(reader->table, field);
	char *value = reader->values[field];
	struct site_column plain;

	plain.field = (enum site_field)field;
	struct cell_verdict verdict = site_cell_read(element ?: &plain, where.value, value);

	where.is_error = verdict.error;
	where.message = verdict.error ?: verdict.warning;
	if (!where.is_error && field >= FIELD_ELEMENT && *value)
		where.value = value;
	if (where.is_error ||
	    (where.message && !(verdict.warn_once && was_said(&reader->faults, where.message))))
		faults_add(&reader->faults, where, position);
	reader->row.refused[field] = where.is_error;
	return *value && !where.is_error ? value : NULL;
}

/* Returns the heading's field, REFUSED or -ENOMEM. */
static int read_heading(struct site_reader *reader, struct site_fault where, size_t position)
{
	struct site_column column;
	int field = REFUSED;

	where.is_error = true;
	if (!site_column_find(where.heading, &column)) {
		where.message = "the column is unknown; " UNKNOWN_NAME
				", and a heading that begins with # is passed over";
	} else if (column.field != FIELD_ELEMENT) {
		return (int)column.field;
	} else if (!site_element_is_valid(column.ns, column.name, NULL)) {
		where.message = "an element of your own needs a namespace of your own and an XML "
				"name, as in {urn:example:site}desk";
	} else if ((field = site_table_add_element(reader->table, &column)) != -E2BIG) {
		return field;
	} else {
		where.message = "the table has too many kinds of element";
	}
	faults_add(&reader->faults, where, position);
	return REFUSED;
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
	if (row > 0 && (!*equals || !site_column_find(name, &column)))
		return 0; /* a title */
	if (!*equals) {
		where.is_error = true;
		where.message = "this is not NAME=VALUE; quote a value that holds spaces";
		faults_add(&reader->faults, where, NO_COLUMN);
		return 0;
	}

	int field = read_heading(reader, where, NO_COLUMN);
	if (field <= FIELD_SECRET)
		return field == -ENOMEM ? field : 0;
	where.value = sheet_tidy(text);

	const char *value = read_cell(reader, (size_t)field, where, NO_COLUMN);
	return value ? site_table_set_default(reader->table, (size_t)field, value) : 0;
}

int site_reader_add_default(struct site_reader *reader, const char *pair)
{
	return read_default(reader, pair, 0);
}

static bool is_heading(const char *cell)
{
	struct site_column column;

	return *cell != '#' && site_column_find(cell, &column);
}

static size_t count_filled(const struct sheet_row *row)
{
	size_t filled = 0;

	for (size_t i = 0; i < row->width; i++)
		filled += *row->cells[i] != '\0';
	return filled;
}

/* Tables may follow each other in one file. A later header must leave less doubt than the first. */
static bool is_header(const struct sheet_row *row, bool first)
{
	size_t known = 0, unknown = 0;
	bool has_key = false;

	for (size_t i = 0; i < row->width && (first || unknown <= known); i++) {
		struct site_column column;

		if (!*row->cells[i] || *row->cells[i] == '#')
			continue;
		if (!site_column_find(row->cells[i], &column)) {
			unknown++;
			continue;
		}
		known++;
		has_key |= field_is_key(column.field);
	}
	return first ? has_key || known >= 2 : has_key && known >= 2 && known > unknown;
}

static void forget_header(struct row *row)
{
	for (size_t field = 0; field < MAX_FIELDS; field++) {
		free(TAKE(row->heading[field]));
		row->column[field] = NO_COLUMN;
	}
}

static int read_header(struct site_reader *reader, const struct sheet_row *header)
{
	struct row *row = &reader->row;

	forget_header(row);
	reader->header_width = reader->last_width = header->width;
	for (size_t i = 0; i < header->width; i++) {
		struct site_fault where = { .row = header->number, .heading = header->cells[i] };
		int field = *where.heading ? read_heading(reader, where, i) : UNNAMED;

		if (field == -ENOMEM)
			return field;
		if (field == FIELD_SECRET) {
			where.message = "the column is not used, and holds passwords; remove it "
					"before the table goes to hosts";
		} else if (field > FIELD_SECRET && row->heading[field]) {
			where.is_error = true;
			where.message = "an earlier column has the same meaning";
			field = REFUSED;
		} else if (field > FIELD_SECRET) {
			row->column[field] = i;
			if (!(row->heading[field] = strdup(where.heading)))
				return -ENOMEM;
		}
		if (where.message)
			faults_add(&reader->faults, where, i);
		reader->field[i] = field;
	}
	return 0;
}

/* A title, or a default. But sorting a sheet can also move its header down among the places. */
static int read_above_header(struct site_reader *reader, const struct sheet_row *row)
{
	char mac[MAC_TEXT_SIZE];
	struct subnet subnet;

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

static int read_place(struct site_reader *reader, const struct sheet_row *source)
{
	struct row *row = &reader->row;
	size_t errors = reader->faults.error_count;

	row->source = source;
	row->cells = (struct site_cells){ 0 };
	memset(row->refused, 0, sizeof(row->refused));

	for (size_t i = 0; i < source->width; i++) {
		struct site_fault where = { .row = source->number, .value = source->cells[i] };
		int field = i < reader->header_width ? reader->field[i] : UNNAMED;

		if (*where.value && field == UNNAMED) {
			where.is_error = true;
			where.message = "has no heading above it; a cell that holds the separator "
					"needs quotation marks";
			faults_add(&reader->faults, where, i);
		} else if (*where.value && field > FIELD_SECRET) {
			where.heading = row->heading[field];
			row->cells.of[field] = read_cell(reader, (size_t)field, where, i);
		}
	}
	if (source->width != reader->header_width && source->width != reader->last_width &&
	    errors == reader->faults.error_count)
		tell_of_row(reader, source, false,
			    "the row has more or fewer cells than the header; see that each is in "
			    "its column");
	reader->last_width = source->width;

	for (size_t field = FIELD_OPERATION; field < FIELD_COUNTRY; field++)
		if (!row->cells.of[field] && !row->refused[field])
			row->cells.of[field] = site_table_default(reader->table, field);
	return row_add(row, reader->table);
}

static int on_row(const struct sheet_row *row, void *userdata)
{
	struct site_reader *reader = userdata;
	const char *first = row->cells[0];

	if (*first == '#' && count_filled(row) == 1 && !damage_to_text(first))
		return 0; /* a comment, or the line that PowerShell puts above each table */
	if (is_header(row, reader->header_width == 0))
		return read_header(reader, row);
	return reader->header_width == 0 ? read_above_header(reader, row) : read_place(reader, row);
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

	if (reader->header_width == 0)
		fault.message = "no row is a header, with names such as subnet, country and city";
	else if (site_table_row_count(reader->table) == 0 && reader->faults.error_count == 0)
		fault.message = "the table has no rows below its header";
	else if (reader->faults.error_count == 0 && !has_keys(reader->table))
		fault = (struct site_fault){ .message = "no row leads to these places; append the "
							"table of subnets or ports" };
	if (fault.message)
		faults_add(&reader->faults, fault, NO_COLUMN);
	if (reader->faults.error_count > 0)
		return -EBADMSG;
	*table = TAKE(reader->table);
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
	reader->row.faults = &reader->faults;
	reader->sheet = sheet_new(&(struct sheet_handler){ is_heading, on_row, reader });
	reader->table = site_table_new(file_size);
	if (!reader->sheet || !reader->table)
		return -ENOMEM;
	*result = TAKE(reader);
	return 0;
}

void site_reader_free(struct site_reader *reader)
{
	if (!reader)
		return;
	forget_header(&reader->row);
	sheet_free(reader->sheet);
	site_table_free(reader->table);
	free(reader);
}
