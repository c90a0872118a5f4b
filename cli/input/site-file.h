/* SPDX-License-Identifier: MIT */
/* Reads the table that a command names, with the pairs behind it, and tells of every fault. */
#pragma once

#include "cli/input/site-faults.h"
#include "site/table.h"

#define SITE_FILE_WORDS "FILE [NAME=VALUE...]"

struct site_file {
	const char *name;
	struct bytes text; /* never UTF-16 */
	struct site_table *table;
	struct site_faults faults;
};

int site_file_load(struct site_file *file, const struct arguments *arguments);
void site_file_clear(struct site_file *file);
#define AUTO_SITE_FILE __attribute__((cleanup(site_file_clear)))

/* Like read_input(), up to the size of a table. */
int read_large_input(const char *path, struct bytes *content);

/* must(), for a call that tells only whether it found the memory. */
static inline void need_memory(bool found)
{
	if (!found) {
		must(NULL);
		abort();
	}
}
