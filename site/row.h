/* SPDX-License-Identifier: MIT */
/* One row while it is read: reader.c fills it in, and keys.c and row.c judge it as a whole. */
#pragma once

#include "common/bytes.h"
#include "site/cells.h"
#include "site/header.h"

#define WHOLE_ROW FIELD_NOTE

struct row {
	const struct header *header;
	const struct sheet_row *source;
	struct site_cells cells; /* of a list, its first item */
	/* By field. Each item ends in a NUL. */
	struct bytes lists[FIELD_PLACE_ID];

	bool refused[MAX_FIELDS]; /* the cell has had its error, and needs no second one */
	bool recoded[MAX_FIELDS];
	bool lost_key;    /* a key's cell held only a placeholder */
	bool is_left_out; /* after an error that spares the table */
};

enum severity {
	WARNING,
	ROW_ERROR, /* see spares_table in faults.h */
	ERROR
};

/* With a value, the message continues it. */
void row_tell(struct row *row, enum severity severity, size_t field, const char *value,
	      const char *message);

static inline bool row_has(const struct row *row, size_t field)
{
	return row->cells.of[field] || row->refused[field];
}
