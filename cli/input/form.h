/* SPDX-License-Identifier: MIT */
/* An address, field by field: what a terminal and a dialog ask for alike. */
#pragma once

#include "cli/input/place.h"

#define MAX_FORM_FIELDS 10

struct form {
	const civic_kind *kinds[MAX_FORM_FIELDS];
	char *values[MAX_FORM_FIELDS]; /* NULL or "" for one that is left out */
	size_t count;
};

void form_clear(struct form *form);
#define AUTO_FORM __attribute__((cleanup(form_clear)))

/* Its fields, in the order in which that country writes them. */
void form_lay_out(struct form *form, const char *country);
/* With the warnings of place_check(). */
int place_from_form(struct place *place, const struct arguments *arguments, const char *country,
		    const struct form *form);

/* Without white space at its ends, for free(). */
char *trimmed(const char *text);
/* One line from standard input, trimmed, for free(); NULL at its end. */
char *ask(const char *question);
/* Asks for the country, and then for each field. */
int place_from_terminal(struct place *place, const struct arguments *arguments);
