/* SPDX-License-Identifier: MIT */
/* The place that a command was given, in whatever form. */
#pragma once

#include "cli/cli.h"
#include "common/place-key.h"

struct place {
	civic_address *address;
	civic_geo *geo;
	struct bytes payload; /* of a decoded option, or of the coordinates among the pairs */
	double accuracy;      /* as a pair gave it, before it was rounded up */
	bool from_xml;
	civic_report *report;

	bool takes_keys; /* set by a command that has a use for elin= and place-id= */
	char elin[PLACE_KEY_SIZE], place_id[PLACE_KEY_SIZE];
};

void place_clear(struct place *place);
#define AUTO_PLACE __attribute__((cleanup(place_clear)))
