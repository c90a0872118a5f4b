/* SPDX-License-Identifier: MIT */
#include "site/header.h"

#include <errno.h>

#include "site/cells.h"

#define MAX_RENAMINGS SHEET_MAX_COLUMNS

enum certainty {
	UNKNOWN,
	GUESSED,
	KNOWN
};

static struct renaming *renaming_of(const struct header *header, const char *heading)
{
	for (size_t i = 0; i < header->renaming_count; i++)
		if (site_headings_equal(heading, header->renamings[i].heading))
			return &header->renamings[i];
	return NULL;
}

static const char *name_of(const struct header *header, const char *heading)
{
	const struct renaming *renaming = renaming_of(header, heading);

	return !renaming ? heading : *renaming->name ? renaming->name : "#";
}

static enum certainty look_up(const struct header *header, const char *heading,
			      struct site_column *column)
{
	const char *name = name_of(header, heading);

	return site_column_find(name, column)    ? KNOWN
	       : site_column_guess(name, column) ? GUESSED
						 : UNKNOWN;
}

int header_add_renaming(struct header *header, const char *pair, unsigned row)
{
	AUTO_FREE char *heading = strdup(pair);
	struct site_fault fault = { true, row, .heading = "--column", .value = pair };
	struct site_column column;

	if (!heading || !GROW(header->renamings, header->renaming_count))
		return -ENOMEM;

	/* A heading may hold "=" itself, and so may a namespace. */
	char *name = strstr(heading, "={") ?: strrchr(heading, '=');
	if (name)
		*name++ = '\0';
	if (!name || !*sheet_tidy(heading))
		fault.message = "is not HEADING=NAME";
	else if (*sheet_tidy(name) && !site_column_find(name, &column) &&
		 !site_column_guess(name, &column))
		fault.message = "names no column; civicd-site.csv(5) lists the names";
	else if (header->renaming_count == MAX_RENAMINGS)
		fault.message = "is one too many";
	else if (!renaming_of(header, heading))
		header->renamings[header->renaming_count++] =
			(struct renaming){ TAKE(heading), name, false };
	if (fault.message)
		faults_add(header->faults, fault, NO_COLUMN);
	return 0;
}

void header_warn_of_unused_renamings(const struct header *header)
{
	for (size_t i = 0; i < header->renaming_count; i++)
		if (!header->renamings[i].is_used)
			faults_add(header->faults,
				   (struct site_fault){ .heading = "--column",
							.value = header->renamings[i].heading,
							.message = "is no heading of this table" },
				   NO_COLUMN);
}

/* Addresses and numbers, which no heading is. */
static bool has_data(const struct sheet_row *row)
{
	for (size_t i = 0; i < row->width; i++) {
		size_t length = 0, signs = 0;

		for (const char *c = row->cells[i]; *c; c++, length++)
			signs += is_digit(*c) || *c == ':';
		if (length > 0 && 2 * signs >= length && !is_letter(row->cells[i][length - 1]))
			return true;
	}
	return false;
}

bool is_header(const struct header *header, const struct sheet_row *row)
{
	bool first = header->width == 0, needs_majority = !first && has_data(row);
	bool has_key = false, has_known_key = false;
	size_t known = 0, unknown = 0;

	for (size_t i = 0; i < row->width && (!needs_majority || unknown <= known); i++) {
		const char *cell = row->cells[i];
		struct site_column column;

		if (!*cell || (*cell == '#' && !renaming_of(header, cell)))
			continue;

		enum certainty certainty = look_up(header, cell, &column);
		known += certainty != UNKNOWN;
		unknown += certainty == UNKNOWN;
		has_key |= certainty != UNKNOWN && field_is_key(column.field);
		has_known_key |= certainty == KNOWN && field_is_key(column.field);
	}
	return first ? has_known_key || known >= 2
		     : has_key && known >= 2 && (!needs_majority || known > unknown);
}

int header_field_of(struct header *header, const struct site_column *column,
		    struct site_fault where, size_t position)
{
	int field = (int)column->field;

	if (field != FIELD_ELEMENT)
		return field;
	if (!site_element_is_valid(column->ns, column->name, NULL))
		where.message = "an element of your own needs a namespace of your own and an XML "
				"name, as in {urn:example:site}desk";
	else if ((field = site_table_add_element(header->table, column)) != -E2BIG)
		return field;
	else
		where.message = "the table has too many kinds of element";
	where.is_error = true;
	faults_add(header->faults, where, position);
	return REFUSED;
}

static bool has_column(const struct header *header, const struct site_column *column)
{
	size_t field = column->field == FIELD_ELEMENT
			       ? site_table_find_element(header->table, column->ns, column->name)
			       : column->field;

	return field < MAX_FIELDS && header->heading[field];
}

/* Returns the field, REFUSED or -ENOMEM. */
static int take_column(struct header *header, const struct site_column *column,
		       struct site_fault where, size_t position)
{
	int field = header_field_of(header, column, where, position);

	if (field == FIELD_SECRET) {
		where.message = "the column is not used, and holds passwords; remove it before the "
				"table goes to hosts";
	} else if (field > FIELD_SECRET && header->heading[field]) {
		where.is_error = true;
		where.message = "an earlier column has the same meaning; --column HEADING= passes "
				"over one of them";
		field = REFUSED;
	} else if (field > FIELD_SECRET) {
		header->column[field] = position;
		if (!(header->heading[field] = strdup(where.heading)))
			return -ENOMEM;
	}
	if (where.message)
		faults_add(header->faults, where, position);
	return field;
}

static bool has_field(const struct header *header, enum site_field field)
{
	return header->heading[field] || site_table_default(header->table, field);
}

bool header_has_key_column(const struct header *header)
{
	for (enum site_field field = FIELD_SWITCH; field <= FIELD_PLACE_ID; field++)
		if (field != FIELD_PREFIX_LENGTH && field != FIELD_GATEWAY_MAC &&
		    has_field(header, field))
			return true;
	return false;
}

/* Beside a BSSID, "Network" is its name; beside a subnet alone, "Interface" is the router's. */
static bool is_fair_guess(const struct header *header, const struct site_column *column)
{
	bool has_key = has_field(header, FIELD_PORT) || has_field(header, FIELD_BSSID) ||
		       has_field(header, FIELD_MAC) || has_field(header, FIELD_CIRCUIT_ID) ||
		       has_field(header, FIELD_SUBNET);

	if (has_column(header, column))
		return false;
	if (column->field == FIELD_PORT)
		return has_field(header, FIELD_SWITCH) && !has_field(header, FIELD_BSSID);
	if (column->field == FIELD_SWITCH)
		return !has_key || has_field(header, FIELD_PORT);
	return column->field != FIELD_SUBNET || !has_key;
}

/* One slip away from a column that the header lacks, it would cost every place a part. */
static int pass_over(struct header *header, struct site_fault where, size_t position)
{
	struct site_column column;

	where.is_error =
		site_column_mistyped(where.heading, &column) && !has_column(header, &column);
	where.message = where.is_error
				? "the column is unknown, and looks mistyped; correct it, or pass "
				  "over it with --column HEADING= or a # before the heading"
				: "the column is unknown, and was not read; --column HEADING=NAME "
				  "reads it, and --column HEADING= passes over it";
	faults_add(header->faults, where, position);
	return where.is_error ? REFUSED : FIELD_NOTE;
}

static int find_address_line(struct header *header)
{
	size_t street = site_table_find_element(header->table, CIVIC_NS_BASE, "RD");
	struct site_column number;

	if (street == MAX_FIELDS || !header->heading[street] ||
	    !site_heading_is_address_line(name_of(header, header->heading[street])) ||
	    !site_column_find("number", &number) || has_column(header, &number))
		return 0;

	int field = site_table_add_element(header->table, &number);
	if (field > 0) {
		header->street_field = street;
		header->number_field = (size_t)field;
	}
	return field == -ENOMEM ? field : 0;
}

static void forget_columns(struct header *header)
{
	for (size_t field = 0; field < MAX_FIELDS; field++) {
		free(TAKE(header->heading[field]));
		header->column[field] = NO_COLUMN;
	}
	header->street_field = header->number_field = 0;
}

/* A guess gives way to a known name, wherever that stands; and a port's waits for its switch's. */
enum pass {
	KNOWN_NAMES,
	GUESSES,
	GUESSES_OF_PORTS,
	THE_REST
};

static int read_heading(struct header *header, enum pass pass, struct site_fault where,
			size_t position)
{
	struct renaming *renaming = renaming_of(header, where.heading);
	struct site_column column;

	if (renaming)
		renaming->is_used = true;
	if (pass == THE_REST)
		return pass_over(header, where, position);

	enum certainty certainty = look_up(header, where.heading, &column);
	return certainty == KNOWN || (certainty == GUESSED && pass != KNOWN_NAMES &&
				      is_fair_guess(header, &column))
		       ? take_column(header, &column, where, position)
		       : UNNAMED;
}

int header_read(struct header *header, const struct sheet_row *row)
{
	forget_columns(header);
	header->width = row->width;
	header->row = row->number;
	for (size_t i = 0; i < row->width; i++)
		header->field[i] = UNNAMED;

	for (enum pass pass = KNOWN_NAMES; pass <= THE_REST; pass++) {
		for (size_t i = 0; i < row->width; i++) {
			struct site_fault where = { .row = row->number, .heading = row->cells[i] };

			if (header->field[i] == UNNAMED && *where.heading)
				header->field[i] = read_heading(header, pass, where, i);
			if (header->field[i] == -ENOMEM)
				return -ENOMEM;
		}
	}
	return find_address_line(header);
}

void header_clear(struct header *header)
{
	forget_columns(header);
	for (size_t i = 0; i < header->renaming_count; i++)
		free(header->renamings[i].heading);
	free(header->renamings);
}
