/* SPDX-License-Identifier: MIT */
/* Tells of a table's faults: each error, and one warning for each cause with all its rows. */
#pragma once

#include "cli/cli.h"
#include "site/faults.h"

struct site_faults {
	const char *file_name;
	const struct arguments *arguments;
	/* If these are arrays, the faults go there and not to standard error. */
	json_object *errors, *warnings;
	size_t error_count, warning_count;
	json_object *causes; /* the warnings that wait */
};

/* A site_fault_handler, whose userdata is the struct. */
void site_faults_add(const struct site_fault *fault, void *userdata);
/* Gives the warnings that wait. Returns the exit status for all faults so far. */
int site_faults_finish(struct site_faults *faults);

/* "row 4" or "rows 4-9, 12 and 70 more", from an array of ascending numbers. For free(). */
char *site_rows_text(const json_object *rows);
