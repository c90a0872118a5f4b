/* SPDX-License-Identifier: MIT */
#include "daemon/sources/manual.h"

#include <errno.h>

#include "common/files.h"
#include "common/log.h"
#include "daemon/host/watch.h"

static const struct answer_kind kind = {
	.name = "manual",
	.title = MANUAL_FILE,
	.method = "Manual",
	.everywhere = true,
};

struct manual {
	struct store *store;
	struct watch watch;
	struct bytes text;
	int error;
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

static uint64_t update(void *self)
{
	struct manual *manual = self;
	AUTO_BYTES struct bytes text = { 0 };
	char path[PATH_MAX];

	if (!watch_changed(&manual->watch))
		return NEVER;

	int r = read_file(config_path(path, MANUAL_FILE), CIVIC_MAX_XML, &text, NULL);
	if (r == manual->error && bytes_equal(&text, &manual->text))
		return NEVER;
	bytes_clear(&manual->text);
	manual->text = (struct bytes){ TAKE(text.data), text.size };
	manual->error = r;

	store_put(manual->store, EVERYWHERE, &kind, NULL);
	if (r == -ENOENT)
		return NEVER;

	AUTO(answer_unref) struct answer *answer = answer_new(&kind, sizeof(*answer));
	if (answer && load(manual, path, answer) == 0)
		store_put(manual->store, EVERYWHERE, &kind, answer);
	else
		log_failure(-ENOMEM, "use the manual address");
	return NEVER;
}

static const char *trouble(const void *self)
{
	const struct manual *manual = self;
	const struct answer *answer = store_get(manual->store, EVERYWHERE, &kind);

	return answer ? answer->fault : NULL;
}

static void *start(struct loop *loop, struct world *world)
{
	AUTO_FREE struct manual *manual = calloc(1, sizeof(*manual));
	char path[PATH_MAX];

	if (!manual || watch_init(&manual->watch, loop, config_path(path, ""), true) < 0)
		return NULL;
	manual->store = &world->store;
	return TAKE(manual);
}

static void stop(void *self)
{
	struct manual *manual = self;

	store_withdraw_all(manual->store, &kind);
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
