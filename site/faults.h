/* SPDX-License-Identifier: MIT */
/* What the reader finds wrong with a table. */
#pragma once

#include "common/util.h"

struct site_fault {
	bool is_error;
	unsigned row;        /* as a spreadsheet counts them; 0 for the whole file or a default */
	char column[4];      /* as a spreadsheet names them, or "" */
	const char *heading; /* or "" */
	/* Both value and heading come from the file: escape them. value is private too. */
	const char *value;   /* the cell, or "" */
	const char *message; /* quotes nothing; continues a sentence that begins with any value */
	/*
	 * An error that costs only its row. Release 0.2.0 took such rows, and an upgrade must not
	 * cost a host the rest of its installed table.
	 */
	bool spares_table;
};

typedef void site_fault_handler(const struct site_fault *fault, void *userdata);

#define NO_COLUMN SIZE_MAX

struct faults {
	site_fault_handler *handler;
	void *userdata;
	size_t error_count;
	bool table_is_lost;
};

/* Fills in fault.column from the position, which counts from 0 and may be NO_COLUMN. */
void faults_add(struct faults *faults, struct site_fault fault, size_t position);
