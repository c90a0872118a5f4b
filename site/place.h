/* SPDX-License-Identifier: MIT */
/* Turns one row of a site table into an address, coordinates and an ELIN. */
#pragma once

#include "common/bytes.h"
#include "site/table.h"

/* It owns all of this, and may outlive the table. */
struct site_place {
	civic_address *address;
	struct bytes civic; /* the address as an option's payload */
	civic_geo *geo;     /* NULL without coordinates */
	uint8_t geoloc[CIVIC_GEO_SIZE];
	char elin[28]; /* digits, perhaps after a plus; or "" */
};

/* The reader has checked the row, so this fails only without memory. */
int site_place_build(struct site_place *place, const struct site_table *table,
		     const struct site_entry *entry);
void site_place_clear(struct site_place *place);
#define AUTO_SITE_PLACE __attribute__((cleanup(site_place_clear)))

/* Writes the cells' coordinates as option 144, or gives -EBADMSG and a cause that quotes none. */
int site_encode_coordinates(const struct site_cells *cells, uint8_t geoloc[CIVIC_GEO_SIZE],
			    civic_report *report);
