/* SPDX-License-Identifier: MIT */
/*
 * Reads a site table (civicd-site.csv(5)) in slices of any size. The work of each call is in
 * proportion to its slice, and finishing takes none, so an event loop can do other things between.
 * 16 KiB take a few milliseconds.
 */
#pragma once

#include "site/faults.h"
#include "site/table.h"

#define SITE_COLUMN_LINE "--column "
/* Lets lines be put above a table without changing the numbers of its rows. */
#define SITE_FIRST_ROW_LINE "# The next line is row 1."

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
/* Before feeding: NAME=VALUE, and HEADING=NAME. A line above the header can give either. */
int site_reader_add_default(struct site_reader *reader, const char *pair);
int site_reader_add_column(struct site_reader *reader, const char *pair);
int site_reader_feed(struct site_reader *reader, const uint8_t *data, size_t size);

/* Hands over the table, or gives -EBADMSG after an error that does not spare it. */
int site_reader_finish(struct site_reader *reader, struct site_table **table);
