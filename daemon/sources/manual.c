/* SPDX-License-Identifier: MIT */
#include "daemon/sources/manual.h"

#include <errno.h>

#include "common/files.h"
#include "common/log.h"
#include "daemon/host/watch.h"

struct manual {
	struct manager *manager;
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

static struct answer *load(const struct manual *manual, const char *path)
{
	AUTO(civic_report_free) civic_report *report = civic_report_new();
	civic_address *address = NULL;
	int r = report ? manual->error : -ENOMEM;

	if (r == 0)
		r = civic_address_from_xml(&address, (const char *)manual->text.data,
					   manual->text.size, report);
	if (r == -EBADMSG)
		log_refusal(path, report);
	else if (r < 0)
		log_warning("Cannot read %s: %s", path, file_error(r));

	struct answer *answer =
		answer_from_file(address, report, file_error(r), clock_usec(CLOCK_BOOTTIME));
	if (!answer)
		log_failure(-ENOMEM, "use the manual address");
	return answer;
}

void manual_update(struct manual *manual)
{
	AUTO_BYTES struct bytes text = { 0 };
	char path[PATH_MAX];

	if (!watch_changed(&manual->watch))
		return;

	int r = read_file(config_path(path, MANUAL_FILE), CIVIC_MAX_XML, &text, NULL);
	if (r == manual->error && bytes_equal(&text, &manual->text))
		return;
	bytes_clear(&manual->text);
	manual->text = (struct bytes){ TAKE(text.data), text.size };
	manual->error = r;

	AUTO(answer_unref) struct answer *answer = r == -ENOENT ? NULL : load(manual, path);
	answer_replace(&manual->manager->store.manual, answer);
}

void manual_reload(struct manual *manual)
{
	manual->watch.changed = true;
	manager_changed(manual->manager);
}

struct manual *manual_new(struct manager *manager)
{
	AUTO_FREE struct manual *manual = calloc(1, sizeof(*manual));
	char path[PATH_MAX];

	if (!manual || watch_init(&manual->watch, manager, config_path(path, ""), true) < 0)
		return NULL;
	manual->manager = manager;
	return TAKE(manual);
}

void manual_free(struct manual *manual)
{
	if (!manual)
		return;
	watch_clear(&manual->watch);
	bytes_clear(&manual->text);
	free(manual);
}
