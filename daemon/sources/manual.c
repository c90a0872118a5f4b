/* SPDX-License-Identifier: MIT */
#include "daemon/sources/manual.h"

#include <errno.h>

#include "common/files.h"
#include "common/log.h"
#include "daemon/host/watch.h"
#include "daemon/sources/manual-origin.h"

#define MOVED "the host has been on another network since the manual address was set"

static const struct answer_kind kind = {
	.name = "manual",
	.title = MANUAL_FILE,
	.method = "Manual",
	.everywhere = true,
};

struct manual {
	struct world *world;
	struct watch watch;
	struct bytes text;
	uint64_t written; /* the file's date */
	int error;
	struct origin origin;
	bool awaited; /* a gateway's answer, at the last review of the origin */
};

/* The parser's own sentence may quote the file, so the log gets the line and the kind of fault. */
static void log_refusal(const char *path, const civic_report *report)
{
	size_t last = civic_report_count(report) - 1;
	civic_code code = civic_report_code(report, last);
	const char *cause = code == CIVIC_CODE_COUNTRY ? "the country is missing or wrong"
			    : code == CIVIC_CODE_LIMIT ? "something is too long"
						       : "it is not a well-formed civicAddress";
	size_t line = civic_report_offset(report, last);

	log_warning("%s is malformed: line %zu: %s; \"civicctl list\" says more", path,
		    line ? line : 1, cause);
}

static int load(const struct manual *manual, const char *path, struct answer *answer)
{
	AUTO(civic_report_free) civic_report *report = civic_report_new();
	uint8_t coordinates[CIVIC_GEO_SIZE] = { 0 };
	civic_address *address = NULL;
	int r = report ? manual->error : -ENOMEM;

	if (r == 0)
		r = civic_pidf_read(&address, coordinates, (const char *)manual->text.data,
				    manual->text.size, report);
	if (r == -EBADMSG)
		log_refusal(path, report);
	else if (r < 0)
		log_warning("Cannot read %s: %s", path, file_error(r));

	answer->received = clock_usec(CLOCK_BOOTTIME);
	answer->entered = manual->written;
	if (answer_take_address(answer, address) < 0 ||
	    answer_take_report(answer, report, MANUAL_FILE) < 0)
		return -ENOMEM;
	if (!all_zero(coordinates, sizeof(coordinates)) &&
	    answer_decode_geo(answer, 144, &(struct bytes){ coordinates, sizeof(coordinates) },
			      MANUAL_FILE) < 0)
		return -ENOMEM;
	if (r < 0 && !answer->fault &&
	    asprintf(&answer->fault, MANUAL_FILE " cannot be read: %s", file_error(r)) < 0) {
		answer->fault = NULL;
		return -ENOMEM;
	}
	return 0;
}

static void warn_of_move(struct manual *manual)
{
	struct answer *answer = store_get(&manual->world->store, EVERYWHERE, &kind);

	if (!answer || !answer_has_location(answer) || answer->moved)
		return;
	answer->moved = true;
	log_warning(MOVED);
	if (answer_warn(answer, MOVED) < 0)
		log_failure(-ENOMEM, "warn of the manual address");
}

/* Returns whether the file has changed. */
static bool reread(struct manual *manual)
{
	AUTO_BYTES struct bytes text = { 0 };
	struct stat status = { 0 };
	char path[PATH_MAX];

	int r = read_file(config_path(path, MANUAL_FILE), CIVIC_MAX_XML, &text, &status);
	uint64_t written = (uint64_t)status.st_mtim.tv_sec * USEC_PER_SEC +
			   (uint64_t)status.st_mtim.tv_nsec / 1000;
	if (r == manual->error && written == manual->written && bytes_equal(&text, &manual->text)) {
		watch_retry(&manual->watch, r);
		return false;
	}
	bytes_clear(&manual->text);
	manual->text = (struct bytes){ TAKE(text.data), text.size };
	manual->written = written;

	/* A file that is unreadable for a while has not been set again. */
	if (r == 0)
		r = origin_start(&manual->origin,
				 digest(manual->text.data, manual->text.size) ^ written);
	else if (r == -ENOENT)
		origin_start(&manual->origin, 0);
	manual->error = r;
	watch_retry(&manual->watch, r);
	store_put(&manual->world->store, EVERYWHERE, &kind, NULL);
	if (r == -ENOENT)
		return true;

	AUTO(answer_unref) struct answer *answer = answer_new(&kind, sizeof(*answer));
	if (answer && load(manual, path, answer) == 0)
		store_put(&manual->world->store, EVERYWHERE, &kind, answer);
	else
		log_failure(-ENOMEM, "use the manual address");
	return true;
}

static uint64_t update(void *self)
{
	struct manual *manual = self;
	struct world *world = manual->world;
	bool changed = watch_changed(&manual->watch) && reread(manual);

	if (manual->origin.file == 0)
		return NEVER;
	if (changed || manual->awaited || !LIST_EMPTY(&world->host.links.changed))
		manual->awaited = origin_review(&manual->origin, world);
	if (manual->origin.unsaved)
		watch_retry(&manual->watch, origin_save(&manual->origin));
	if (manual->origin.moved)
		warn_of_move(manual);
	return NEVER;
}

static const char *trouble(const void *self)
{
	const struct manual *manual = self;
	const struct answer *answer = store_get(&manual->world->store, EVERYWHERE, &kind);

	return answer ? answer->fault : NULL;
}

static void *start(struct loop *loop, struct world *world)
{
	AUTO_FREE struct manual *manual = calloc(1, sizeof(*manual));
	char path[PATH_MAX];

	if (!manual || watch_init(&manual->watch, loop, config_path(path, ""), true) < 0)
		return NULL;
	manual->world = world;
	return TAKE(manual);
}

static void stop(void *self)
{
	struct manual *manual = self;

	store_withdraw_all(&manual->world->store, &kind);
	watch_clear(&manual->watch);
	bytes_clear(&manual->text);
	free(manual);
}

const struct source manual_source = {
	.start = start,
	.update = update,
	.trouble = trouble,
	.stop = stop,
};
