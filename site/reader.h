/* SPDX-License-Identifier: MIT */
/*
 * Reads a site table (civicd-site.csv(5)) in slices of any size. The work of each call is in
 * proportion to its slice, and finishing takes none, so an event loop can do other things between.
 * 16 KiB take a few milliseconds.
 */
#pragma once

#include "site/table.h"

struct site_fault {
	bool is_error;
	unsigned row;        /* as a spreadsheet counts them; 0 for the whole file or a default */
	char column[4];      /* as a spreadsheet names them, or "" */
	const char *heading; /* or "" */
	/* Both value and heading come from the file: escape them. value is private too. */
	const char *value;   /* the cell, or "" */
	const char *message; /* quotes nothing; continues a sentence that begins with any value */
};

typedef void site_fault_handler(const struct site_fault *fault, void *userdata);

struct site_reader;

/* -EFBIG at once if file_size is above SITE_MAX_SIZE. */
int site_reader_new(struct site_reader **result, size_t file_size, site_fault_handler *on_fault,
		    void *userdata);
void site_reader_free(struct site_reader *reader);
DEFINE_AUTO(struct site_reader *, site_reader_free);

/*
 * These give 0, -ENOMEM, -EFBIG, or -EBADMSG after a fault past which nothing can be read. Other
 * errors only go to on_fault, so that one pass finds them all.
 */
int site_reader_add_default(struct site_reader *reader, const char *pair); /* before feeding */
int site_reader_feed(struct site_reader *reader, const uint8_t *data, size_t size);

/* Hands over the table, or gives -EBADMSG if there was any error. */
int site_reader_finish(struct site_reader *reader, struct site_table **table);
