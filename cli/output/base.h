/* SPDX-License-Identifier: MIT */
/* The server's own configuration, which --into names, and the files that it includes. */
#pragma once

#include <sys/stat.h>

#include "cli/cli.h"

#define MAX_INCLUDE_DEPTH 10
#define ALREADY_MERGED "--into takes the file that you edit, and not an earlier export"

struct base {
	const char *name;
	struct bytes text;
	const char *output; /* --output, which the configuration may include; or NULL */
	bool is_private;    /* not everybody may read all of its files */
};

int base_load(struct base *base, const char *path);
void base_clear(struct base *base);
#define AUTO_BASE __attribute__((cleanup(base_clear)))

/* Where an included file is: as it is written, or else beside the base. For free(). */
char *base_find(const struct base *base, const char *path);
/* Reads a file that was found so. Returns NULL, or why it cannot. */
const char *base_include(struct base *base, const char *path, unsigned depth, struct bytes *text);

bool is_same_file(const char *a, const char *b);
