/* SPDX-License-Identifier: MIT */
#include "daemon/sources/site/loader.h"

#include <errno.h>
#include <malloc.h>

#include "common/clock.h"
#include "common/escape.h"
#include "common/files.h"
#include "common/log.h"

#define SLICE_SIZE 16384
/* sd-bus reads queued messages on a timer too, which one that is always due can starve. */
#define SLICE_PAUSE 100
#define LONGEST_WAIT (25 * USEC_PER_MSEC)

static void on_fault(const struct site_fault *fault, void *userdata)
{
	struct loader *loader = userdata;
	char position[48] = "";

	/* An error that costs the whole table replaces one that costs a row. */
	if (!fault->is_error || loader->table_is_lost ||
	    (*loader->first_error && fault->spares_table))
		return;
	loader->table_is_lost = !fault->spares_table;
	if (fault->row > 0)
		snprintf(position, sizeof(position), "row %u%s%s: ", fault->row,
			 *fault->column ? ", column " : "", fault->column);
	snprintf(loader->first_error, sizeof(loader->first_error), "%s%s%s", position,
		 *fault->value ? "the cell " : "", fault->message);
}

static void abandon_load(struct loader *loader)
{
	site_reader_free(TAKE(loader->reader));
	sd_event_source_set_enabled(loader->slices, SD_EVENT_OFF);
	closep(&loader->fd);
	loader->fd = -1;
}

/* The old table goes even if the new one is broken: it is no longer the administrator's word. */
static void end_load(struct loader *loader, struct site_table *table, int error)
{
	char text[2 * SITE_FAULT_SIZE] = "", fault[SITE_FAULT_SIZE];

	if (error == -EBADMSG)
		snprintf(text, sizeof(text),
			 SITE_FILE " is not used: %s; \"civicctl site check\" says more",
			 loader->first_error);
	else if (table && *loader->first_error)
		snprintf(text, sizeof(text),
			 SITE_FILE
			 " is used without its faulty rows: %s; \"civicctl site check\" says more",
			 loader->first_error);
	else if (error == -EFBIG)
		snprintf(text, sizeof(text), SITE_FILE " is not used: it is larger than %d MiB",
			 SITE_MAX_SIZE >> 20);
	else if (error < 0 && error != -ENOENT)
		snprintf(text, sizeof(text), SITE_FILE " cannot be read: %s", file_error(error));
	if (*escape_text(fault, sizeof(fault), text) && !streq(fault, loader->fault))
		log_warning("%s", fault);
	if (table)
		log_info(SITE_FILE " has %zu rows", site_table_row_count(table));
	stpcpy(loader->fault, fault);
	watch_retry(&loader->watch, error);

	abandon_load(loader);
	loader->replaced = loader->replaced || table || loader->table;
	site_table_free(loader->table);
	loader->table = table;
#ifdef __GLIBC__
	malloc_trim(0);
#endif
}

static int on_slice(sd_event_source *source, UNUSED uint64_t usec, void *userdata)
{
	struct loader *loader = userdata;
	struct site_table *table = NULL;
	uint8_t slice[SLICE_SIZE];

	ssize_t size = read(loader->fd, slice, sizeof(slice));
	int r = size < 0   ? -errno
		: size > 0 ? site_reader_feed(loader->reader, slice, (size_t)size)
			   : site_reader_finish(loader->reader, &table);
	if (r == 0 && size > 0) {
		sd_event_source_set_time(source, clock_usec(CLOCK_MONOTONIC) + SLICE_PAUSE);
		return sd_event_source_set_enabled(source, SD_EVENT_ONESHOT);
	}
	end_load(loader, table, r);
	loop_changed(loader->watch.loop);
	return 0;
}

static int begin_load(struct loader *loader)
{
	struct stat status;
	char path[PATH_MAX];

	abandon_load(loader);
	*loader->first_error = '\0';
	loader->table_is_lost = false;
	loader->wait_ends = clock_usec(CLOCK_BOOTTIME) + LONGEST_WAIT;
	loader->fd = open_regular_file(config_path(path, SITE_FILE), &status);
	if (loader->fd < 0)
		return loader->fd;

	int r = status.st_size > SITE_MAX_SIZE
			? -EFBIG
			: site_reader_new(&loader->reader, (size_t)status.st_size, on_fault,
					  loader);
	return r < 0 ? r : sd_event_source_set_enabled(loader->slices, SD_EVENT_ONESHOT);
}

bool loader_update(struct loader *loader)
{
	int r = watch_changed(&loader->watch) ? begin_load(loader) : 0;

	if (r < 0)
		end_load(loader, NULL, r);

	bool replaced = loader->replaced;
	loader->replaced = false;
	return replaced;
}

int loader_init(struct loader *loader, struct loop *loop)
{
	char path[PATH_MAX];

	*loader = (struct loader){ .fd = -1 };
	int r = watch_init(&loader->watch, loop, config_path(path, ""), true);
	/* A timer queues up behind callers; a deferred source would stay in front. */
	if (r >= 0)
		r = sd_event_add_time(loop->event, &loader->slices, CLOCK_MONOTONIC, 0, 1, on_slice,
				      loader);
	return r < 0 ? r : sd_event_source_set_enabled(loader->slices, SD_EVENT_OFF);
}

void loader_clear(struct loader *loader)
{
	abandon_load(loader);
	sd_event_source_unref(loader->slices);
	site_table_free(loader->table);
	watch_clear(&loader->watch);
}
