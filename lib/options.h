/* SPDX-License-Identifier: MIT */
#pragma once

#include "lib/civic-auto.h"

#define MAX_PREFERENCES 32

struct civic_options {
	char *languages[MAX_PREFERENCES];
	size_t language_count;
	bool all_languages, retransmission, fill_loc, point;
	char *entity; /* NULL for the default */
	char method[32];
	uint64_t retention;
};

const civic_options *options_or_defaults(const civic_options *options);
