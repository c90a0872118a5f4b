/* SPDX-License-Identifier: MIT */
/* Finds a table's header, and the field that each of its columns holds. */
#pragma once

#include "site/faults.h"
#include "site/sheet.h"
#include "site/table.h"

/* What stands in a column that has no field of its own. */
enum {
	UNNAMED = -1,
	REFUSED = -2
};

struct renaming {
	char *heading;
	const char *name; /* "" for a column that is not read */
	bool is_used;
};

struct header {
	struct faults *faults;
	struct site_table *table;
	struct renaming *renamings;
	size_t renaming_count;

	size_t width; /* 0 until there is a header */
	unsigned row;
	int field[SHEET_MAX_COLUMNS];
	/* By field */
	size_t column[MAX_FIELDS];
	char *heading[MAX_FIELDS];
	/* For a column that holds both a street and its house number; otherwise 0 */
	size_t street_field, number_field;
};

void header_clear(struct header *header);

/* These give 0 or -ENOMEM. row is 0 for an argument. */
int header_add_renaming(struct header *header, const char *pair, unsigned row);
int header_read(struct header *header, const struct sheet_row *row);

bool header_has_key_column(const struct header *header);
/* Tables may follow each other in one file. A later header must leave less doubt than the first. */
bool is_header(const struct header *header, const struct sheet_row *row);
/* Returns the column's field, -ENOMEM, or REFUSED after an error at that place. */
int header_field_of(struct header *header, const struct site_column *column,
		    struct site_fault where, size_t position);
void header_warn_of_unused_renamings(const struct header *header);
