/* SPDX-License-Identifier: MIT */
#include "site/row.h"

void row_tell(struct row *row, enum severity severity, size_t field, const char *value,
	      const char *message)
{
	if (row->refused[field])
		return;
	if (severity == ERROR && row->lost_key)
		severity = ROW_ERROR;
	row->is_left_out |= severity == ROW_ERROR;
	faults_add(row->header->faults,
		   (struct site_fault){ .is_error = severity != WARNING,
					.spares_table = severity == ROW_ERROR,
					.row = row->source->number,
					.heading = row->header->heading[field],
					.value = value,
					.message = message },
		   row->header->column[field]);
}
