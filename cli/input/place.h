/* SPDX-License-Identifier: MIT */
/* Reads the place that a command is given: as pairs, as XML or as an option. */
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

int place_from_option(struct place *place, const struct arguments *arguments,
		      const struct bytes *input, const char *source);
int place_from_xml(struct place *place, const struct arguments *arguments,
		   const struct bytes *input, const char *source);
/* From the payload of option 144. Gives 0 or a negative errno value. */
int place_set_geo(struct place *place, const uint8_t payload[CIVIC_GEO_SIZE], civic_report *report);

/* The command's words: a file or standard input, pairs, or a file and pairs that override it. */
int place_from_words(struct place *place, const struct arguments *arguments, bool takes_options);
/* Warns if nobody could be sent there; with --strict, fails. */
int place_check(const struct place *place, const struct arguments *arguments);
