/* SPDX-License-Identifier: MIT */
/* Reads the place that a command is given: as pairs, as XML or as an option. */
#pragma once

#include "cli/input/given.h"

int place_from_option(struct place *place, const struct arguments *arguments,
		      const struct bytes *input, const char *source);
int place_from_xml(struct place *place, const struct arguments *arguments,
		   const struct bytes *input, const char *source);

/* The command's words: a file or standard input, pairs, or a file and pairs that override it. */
int place_from_words(struct place *place, const struct arguments *arguments, bool takes_options);
/* Warns if nobody could be sent there; with --strict, fails. */
int place_check(const struct place *place, const struct arguments *arguments);
