/* SPDX-License-Identifier: MIT */
/*
 * From whatever an administrator has at hand to an option's payload. It knows no vendor's grammar:
 * it reads runs of numbers in every spelling, and an address proves itself. Prints nothing.
 */
#pragma once

#include "cli/cli.h"
#include "cli/input/paste-options.h"

struct pasted {
	struct bytes payload;
	unsigned option;     /* one of the three; 0 if nothing says which */
	unsigned stale_line; /* of a different value that is no longer in force, or 0 */
	char fault[FAULT_SIZE];
};

/* The caller may preset option, and clears the payload. 0, or -EBADMSG with the fault filled in. */
int paste_read(struct pasted *pasted, const struct bytes *input);
