/* SPDX-License-Identifier: MIT */
/* A cell for a subnet, a bssid or a port may hold several. */
#pragma once

#include "site/cells.h"

#define MAX_LIST_ITEMS 256

struct list_cursor {
	enum site_field field;
	const char *rest, *end;
	const char *words_end; /* up to here, spaces separate items too */
	const char *separators;
	char last[CELL_SIZE];
};

static inline bool field_takes_list(size_t field)
{
	return field == FIELD_SUBNET || field == FIELD_BSSID || field == FIELD_PORT;
}

void list_begin(struct list_cursor *cursor, enum site_field field, const char *cell);
/* Returns an item that lasts until the next, or NULL. One that is too long for a cell stays so. */
const char *list_next(struct list_cursor *cursor);
