/* SPDX-License-Identifier: MIT */
/* Keeps site.csv in memory. It is read in slices, in turn with callers, while the old table serves.
 */
#pragma once

#include "daemon/host/watch.h"
#include "site/reader.h"

#define SITE_FAULT_SIZE 512

struct loader {
	struct watch watch;
	struct site_table *table;    /* NULL without a file, or with a broken one */
	char fault[SITE_FAULT_SIZE]; /* and then this says why, without quoting a cell */
	bool replaced;

	struct site_reader *reader; /* while a load is under way */
	sd_event_source *slices;
	uint64_t wait_ends;
	int fd;
	char first_error[SITE_FAULT_SIZE];
	bool table_is_lost; /* by that error */
};

int loader_init(struct loader *loader, struct loop *loop);
void loader_clear(struct loader *loader);

/* Starts a load if the file may have changed. Returns whether the table has, since the last call.
 */
bool loader_update(struct loader *loader);

/* A table of ordinary size is read in a moment. No caller is kept waiting for a larger one. */
static inline bool loader_is_worth_a_wait(const struct loader *loader, uint64_t now)
{
	return loader->reader && now < loader->wait_ends;
}
