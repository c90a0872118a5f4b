/* SPDX-License-Identifier: MIT */
/* Owned byte strings, and their spellings as text. */
#pragma once

#include <stdio.h>

#include "common/util.h"

/* data is NULL for "absent", which differs from empty. A NUL follows the last byte. */
struct bytes {
	uint8_t *data;
	size_t size;
};

void bytes_clear(struct bytes *bytes);
#define AUTO_BYTES __attribute__((cleanup(bytes_clear)))

int bytes_append(struct bytes *bytes, const void *data, size_t size);
int bytes_set(struct bytes *bytes, const void *data, size_t size);
bool bytes_equal(const struct bytes *a, const struct bytes *b);

/* -1 if c is no hex digit. */
int hex_digit(int c);

/* These replace bytes, and give -EBADMSG for text of another form. */
int bytes_from_hex(struct bytes *bytes, const char *text);     /* "02550a" or "2:55:a" */
int bytes_from_decimal(struct bytes *bytes, const char *text); /* "2 85 10" */

void print_hex(FILE *out, const uint8_t *data, size_t size, const char *separator);

#define MAC_TEXT_SIZE 18
void format_mac(char text[MAC_TEXT_SIZE], const uint8_t mac[6]);

/* Digits only, and no overflow. */
bool parse_number(const char *text, uint64_t *number);
