/* SPDX-License-Identifier: MIT */
#pragma once

#include "cli/cli.h"

/*
 * A file as UTF-8 with "\n" line ends, however it was saved; NULL if it is no text. Bytes of a
 * legacy encoding stay as they are. For free().
 */
char *text_from_file(const struct bytes *input);

/* Whether text is UTF-8, or could be Windows-1252, as which the library reads anything else. */
bool text_has_known_encoding(const char *text);

#define SHAPE_ADVICE                                                                            \
	"this is a GML shape as Asterisk writes it; give its centre and radius as pairs, such " \
	"as latitude=44.5012 longitude=-122.9034 accuracy=30, or the shape as XML"

/* What text that could not be read looks like, and what to do about it; NULL if unknown. */
const char *text_advice(const char *text);
