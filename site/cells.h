/* SPDX-License-Identifier: MIT */
/* Checks one cell, and gives it the spelling that the table keeps. */
#pragma once

#include "site/columns.h"

#define MAX_VALUE_SIZE 255                  /* RFC 4776 §3.3 */
#define CELL_SIZE (2 * MAX_VALUE_SIZE + 10) /* a circuit ID is kept in hex */

/* Neither quotes the cell. Each continues a sentence that begins with it. */
struct cell_verdict {
	const char *error, *warning;
	bool was_recoded; /* from Windows-1252 */
};

/* value is left empty where there is nothing to keep. */
struct cell_verdict site_cell_read(const struct site_column *column, const char *cell,
				   char value[CELL_SIZE]);

/* Whether a cell only stands for an empty one, or is what a formula makes of empty ones. */
bool site_cell_is_void(const char *cell);

/* Takes the house number out of a street, if it begins or ends with one. */
bool site_split_address_line(char street[CELL_SIZE], char number[CELL_SIZE]);

/* What an element adds to the option, or 0 if it does not fit into one. */
size_t site_element_size(const struct site_column *column, const char *value);

/* Whether libcivic takes such an element. language may be NULL. */
bool site_element_is_valid(const char *ns, const char *name, const char *language);
