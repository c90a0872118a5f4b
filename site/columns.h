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

	MAX_FIELDS = 100
};

#define HEADING_SIZE 256

struct site_column {
	enum site_field field;
	/* For FIELD_ELEMENT. kind is NULL for the site's own. */
	const civic_kind *kind;
	char ns[HEADING_SIZE], name[HEADING_SIZE];
};

/* Letter case, spaces and punctuation do not count. Returns false for an unknown heading. */
bool site_column_find(const char *heading, struct site_column *column);

static inline bool field_is_key(enum site_field field)
{
	return field >= FIELD_SWITCH && field <= FIELD_PLACE_ID;
}
