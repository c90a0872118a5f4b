/* SPDX-License-Identifier: MIT */
/* Reads the place that a command is given: as pairs, as XML or as an option. */
#pragma once

#include "cli/cli.h"

struct place {
	civic_address *address;
	civic_geo *geo;
	struct bytes payload; /* of a decoded option, or of the coordinates among the pairs */
	civic_report *report;
};

void place_clear(struct place *place);
#define AUTO_PLACE __attribute__((cleanup(place_clear)))

int place_from_option(struct place *place, const struct arguments *arguments,
		      const struct bytes *input, const char *source);
int place_from_xml(struct place *place, const struct arguments *arguments,
		   const struct bytes *input, const char *source);
int place_from_pairs(struct place *place, const struct arguments *arguments);

/* The command's words: pairs, or one XML file, or standard input. */
int place_from_words(struct place *place, const struct arguments *arguments);
