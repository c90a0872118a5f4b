/* SPDX-License-Identifier: MIT */
/* Colour for standard output: only on a terminal, and never with NO_COLOR set (no-color.org). */
#pragma once

enum colour {
	PLAIN,
	GOOD,
	DOUBTFUL,
	BAD,
};

/* Like print_line(), with the label right-aligned to width and the value in that colour. */
void print_labelled(int width, const char *label, enum colour colour, const char *value);
