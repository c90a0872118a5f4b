/* SPDX-License-Identifier: MIT */
/* Splits a file, as spreadsheets save it, into rows and cells. It keeps one row at a time. */
#pragma once

#include "common/util.h"

#define SHEET_MAX_COLUMNS 256

struct sheet_row {
	unsigned number; /* as a spreadsheet shows it */
	size_t width;
	/* Trimmed, and with single spaces. They need not be UTF-8. */
	const char *cells[SHEET_MAX_COLUMNS];
};

struct sheet_handler {
	/* The separator is the one that sets most headings apart near the top. */
	bool (*is_heading)(const char *cell);
	/* Gets every row that is not empty. A negative result ends the reading. */
	int (*on_row)(const struct sheet_row *row, void *userdata);
	void *userdata;
};

struct sheet;

struct sheet *sheet_new(const struct sheet_handler *handler);
void sheet_free(struct sheet *sheet);

/* These give on_row's error, -ENOMEM or -EBADMSG, and the same from then on. */
int sheet_feed(struct sheet *sheet, const uint8_t *data, size_t size);
int sheet_finish(struct sheet *sheet);

/* From on_row: makes the next row number 1. */
void sheet_restart_numbers(struct sheet *sheet);

/* Why and where the file could be read no further; NULL if it could. column counts from 1. */
const char *sheet_fault(const struct sheet *sheet, unsigned *row, size_t *column);

/* Trims a cell in place, and makes one plain space of each gap. */
char *sheet_tidy(char *cell);
