/* SPDX-License-Identifier: MIT */
/* A site table row by row, where the table itself goes key by key; and a row as JSON. */
#pragma once

#include "cli/output/view.h"
#include "site/table.h"

struct site_row {
	struct site_entry entry; /* of its first key */
	size_t cursor;           /* from which site_table_next() gives its keys */
};

/* The rows that lead somewhere, and not those that only name a place. cursor starts as 0. */
bool site_row_next(const struct site_table *table, size_t *cursor, struct site_row *row);

/* Its number, its keys and its place. */
json_object *site_row_view(const struct site_table *table, const struct site_row *row,
			   const civic_options *options);
/* The keys of that view as "switch core, port 7", for free(). */
char *site_row_keys(const json_object *view);
