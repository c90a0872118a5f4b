/* SPDX-License-Identifier: MIT */
/* inih, with line numbers, without continuation lines, and never cutting a long line in two. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct ini_entry {
	const char *path;
	unsigned line;
	const char *section, *key, *value; /* key is NULL for a line that cannot be read */
	const char *fault;                 /* and this says why */
};

typedef void (*ini_visitor)(const struct ini_entry *entry, void *userdata);

int ini_file_read(const char *path, ini_visitor visit, void *userdata);

/* The bytes of the quotation mark, straight or curly, with which text starts; or 0. */
size_t quote_length(const char *text);

/* In any letter case. The entry must have a key. */
bool is_key(const struct ini_entry *entry, const char *section, const char *key);
