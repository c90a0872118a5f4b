/* SPDX-License-Identifier: MIT */
#pragma once

#include "cli/cli.h"

/*
 * A file as UTF-8 with "\n" line ends, however it was saved; NULL if it is no text. Bytes of a
 * legacy encoding stay as they are. For free().
 */
char *text_from_file(const struct bytes *input);

/* What text that could not be read looks like, and what to do about it; NULL if unknown. */
const char *text_advice(const char *text);
