/* SPDX-License-Identifier: MIT */
#include "site/faults.h"

void faults_add(struct faults *faults, struct site_fault fault, size_t position)
{
	char *letter = fault.column;

	if (position != NO_COLUMN && position >= 26)
		*letter++ = (char)('A' + position / 26 - 1);
	if (position != NO_COLUMN)
		*letter = (char)('A' + position % 26);
	fault.heading = or_empty(fault.heading);
	fault.value = or_empty(fault.value);
	faults->error_count += fault.is_error;
	faults->table_is_lost |= fault.is_error && !fault.spares_table;
	faults->handler(&fault, faults->userdata);
}
