/* SPDX-License-Identifier: MIT */
/* Between reader.c, which fills in a row, and row.c, which judges it as a whole. */
#pragma once

#include "site/cells.h"
#include "site/reader.h"
#include "site/sheet.h"

#define NO_COLUMN SIZE_MAX
#define MAX_SAID 8

struct faults {
	site_fault_handler *handler;
	void *userdata;
	size_t error_count;
	const char *said[MAX_SAID]; /* the warnings that are given once */
};

struct row {
	struct faults *faults;
	const struct sheet_row *source;
	struct site_cells cells;
	bool refused[MAX_FIELDS]; /* the cell has had its error, and needs no second one */

	/* By field, from the header above */
	size_t column[MAX_FIELDS];
	char *heading[MAX_FIELDS];

	char doubted_switch[CELL_SIZE]; /* the last that was warned of */
};

/* Fills in fault.column from the position, which counts from 0 and may be NO_COLUMN. */
void faults_add(struct faults *faults, struct site_fault fault, size_t position);

/* Checks the row, and adds it to the table. Gives 0 or -ENOMEM. */
int row_add(struct row *row, struct site_table *table);
