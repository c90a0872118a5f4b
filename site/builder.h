/* SPDX-License-Identifier: MIT */
/* Builds a place from its named parts: the cells of a row, or NAME=VALUE pairs. */
#pragma once

#include "lib/civic-auto.h"

struct named_value {
	const char *ns, *name, *language, *value; /* language may be NULL */
};

struct address_parts {
	const char *country; /* two letters or three */
	const char *what;    /* "0", "1" or "2"; NULL or "" for the default */
	const struct named_value *elements;
	size_t count;
};

/* NAN stands for what is unknown. */
struct geo_parts {
	double latitude, longitude, accuracy, altitude, floor;
};

/* These follow libcivic's convention for errors. */
int address_from_parts(civic_address **address, const struct address_parts *parts,
		       civic_report *report);
/* geoloc becomes the payload of option 144. geo may be NULL, if only that is wanted. */
int geo_from_parts(civic_geo **geo, uint8_t geoloc[CIVIC_GEO_SIZE], const struct geo_parts *parts,
		   civic_report *report);
