/* SPDX-License-Identifier: MIT */
/* What a heading means. docs/man/civicd-site.csv.5.in lists them all. */
#pragma once

#include "lib/civic-auto.h"

enum site_field {
	FIELD_NOTE, /* for people, or for another product */
	FIELD_SECRET,
	FIELD_OPERATION,

	/* What leads to the place */
	FIELD_SWITCH,
	FIELD_PORT,
	FIELD_BSSID,
	FIELD_SUBNET,
	FIELD_PREFIX_LENGTH,
	FIELD_GATEWAY_MAC,
	FIELD_CIRCUIT_ID,
	FIELD_REMOTE_ID,
	FIELD_MAC,
	FIELD_PLACE_ID,
	FIELD_POOL, /* a router's name for the subnet */

	/* No column has these. The reader leaves them in a row. */
	FIELD_ID,        /* the place-id, whether or not it refers to another row */
	FIELD_PORT_CELL, /* PORT_CELL_BLANK or PORT_CELL_LIST, if it was either */
	FIELD_LEFT_OUT,  /* a named place that has an error; the rows that name it are left out */

	/* The place */
	FIELD_COUNTRY,
	FIELD_LANGUAGE,
	FIELD_WHAT,
	FIELD_LATITUDE,
	FIELD_LONGITUDE,
	FIELD_ACCURACY,
	FIELD_ALTITUDE,
	FIELD_ELIN,
	FIELD_ELEMENT, /* a table numbers its elements from here */

	MAX_FIELDS = 104
};

#define PORT_CELL_BLANK "b"
#define PORT_CELL_LIST "l"

#define HEADING_SIZE 256

struct site_column {
	enum site_field field;
	/* For FIELD_ELEMENT. kind is NULL for the site's own. */
	const civic_kind *kind;
	char ns[HEADING_SIZE], name[HEADING_SIZE];
};

/* Letter case, spaces and punctuation do not count. Returns false for an unknown heading. */
bool site_column_find(const char *heading, struct site_column *column);

/* Likewise for a heading that often has this meaning, but may have another. */
bool site_column_guess(const char *heading, struct site_column *column);
/* Whether the heading stands for a street together with its house number. */
bool site_heading_is_address_line(const char *heading);
/* Finds the column whose name is one slip of the hand away from the heading. */
bool site_column_mistyped(const char *heading, struct site_column *column);
bool site_headings_equal(const char *a, const char *b);

static inline bool field_is_key(enum site_field field)
{
	return field >= FIELD_SWITCH && field <= FIELD_PLACE_ID;
}
