/* SPDX-License-Identifier: MIT */
/* NAME=VALUE, as arguments or in a file. */
#pragma once

#include "cli/input/given.h"

/* The names that are not elements. */
enum special {
	COUNTRY,
	LANGUAGE,
	WHAT,
	LATITUDE,
	LONGITUDE,
	ACCURACY,
	ALTITUDE,
	ELIN,
	PLACE_ID,
	ELEMENT
};

struct pair {
	enum special special;
	char *name, *value; /* ns may point into name */
	const char *ns, *local_name;
	const char *language; /* NULL if no lang= holds for it */
	bool used;
};

struct pairs {
	struct pair *items;
	size_t count, element_count;
	const char *specials[ELEMENT];
};

void pairs_clear(struct pairs *pairs);
#define AUTO_PAIRS __attribute__((cleanup(pairs_clear)))

/* Whether a line of text starts with a pair whose name is known. */
bool looks_like_pairs(const char *text);

int pairs_from_words(struct pairs *pairs, char *const *words);
/* source names the text in messages, and may be NULL. */
int pairs_from_text(struct pairs *pairs, const char *text, const char *source);

/* Builds the place, or overrides what it holds. */
int place_apply_pairs(struct place *place, const struct arguments *arguments, struct pairs *pairs);
