/* SPDX-License-Identifier: MIT */
/* Why a link gives a location or does not, in words that hold no part of one. */
#pragma once

#include "daemon/manager.h"

#define EXPLANATION_SIZE 2048

struct explanation {
	unsigned rank;     /* lower is more worth telling */
	const char *state; /* a fixed word, for programs */
	const char *text;
};

struct explanation explain_standing(const struct candidate *candidate);
struct explanation explain_link(const struct manager *manager, const struct link *link,
				enum family family);

/* The message of NoLocation. interface may be NULL. */
void explain_no_location(const struct manager *manager, const char *interface,
			 char text[EXPLANATION_SIZE]);

const struct link *find_link_by_name(const struct manager *manager, const char *name);
