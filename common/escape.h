/* SPDX-License-Identifier: MIT */
/* Makes text from anywhere safe for a terminal, a log or a D-Bus string. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define ESCAPED_SIZE(length) (4 * (length) + 1)

/*
 * Writes \xNN for each byte of a control character, of a character that reorders or breaks the
 * line, and of anything that is not UTF-8. Stops where out is full, and returns out.
 */
char *escape_text(char *out, size_t capacity, const char *text);

/* Whether text needs none of that, fits into size and has no space at either end. */
bool is_plain_text(const char *text, size_t size);
