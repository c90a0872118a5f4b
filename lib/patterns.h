/* SPDX-License-Identifier: MIT */
/* How each country writes an address. */
#pragma once

#include <stdbool.h>

/*
 * text names elements, with what goes between them: a comma, a space, "-" inside a number, or ";"
 * for a comma only if the element before it is there. Three slots are filled by meaning: "town" is
 * the postal town (A3 then stands for a different place within it), "type" is an STS that comes
 * before the name, and "chome" is an A5 that is a number.
 */
struct pattern {
	const char *countries;
	bool east_asian_script;
	const char *text;
};

#define GAPS " ,;-"
#define SLOT_SIZE 16

const struct pattern *pattern_for(const char *country, bool east_asian_script);

/* The words are separated by spaces. Letter case does not count. "*raum" may end a compound. */
bool has_word(const char *text, const char *words);
bool starts_with_word(const char *text, const char *words);

/* "Floor" for FLR; NULL if the element takes no label, or its value has one already. */
const char *label_for(const char *name, const char *value);

/* "rue de la Paix", but "Peace Street". */
bool street_type_leads(const char *country, const char *state, const char *language,
		       const char *type);
