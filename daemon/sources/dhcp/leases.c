/* SPDX-License-Identifier: MIT */
#include "daemon/sources/dhcp/leases.h"

#include <dirent.h>
#include <errno.h>

#include "common/files.h"
#include "common/log.h"
#include "daemon/core/explain.h"
#include "daemon/host/watch.h"
#include "daemon/sources/dhcp/answer.h"
#include "daemon/stay/networks.h"

#define FAULT_SIZE 512

/* From a client's new lifetime for the address to its hook's record. */
#define HOOK_DELAY (5 * USEC_PER_SEC)
#define CLOCK_MARGIN (1500 * USEC_PER_MSEC)

struct lease_file {
	char *name;
	struct bytes text;
	struct answer *answer; /* or else */
	char *fault;
	stay_id reported_in;
	bool seen;
};

struct leases {
	struct world *world;
	struct watch watch;
	struct lease_file *files;
	size_t count;
	int directory_error;
	char fault[FAULT_SIZE];
};

static void file_clear(struct lease_file *file)
{
	free(file->name);
	bytes_clear(&file->text);
	free(file->fault);
	answer_unref(file->answer);
}

static const char *read_record_file(struct watch *watch, const char *path, struct bytes *text)
{
	struct stat status;

	int r = read_file(path, RECORD_MAX_SIZE, text, &status);
	watch_retry(watch, r);
	if (r < 0)
		return file_error(r);
	if ((status.st_uid != 0 && status.st_uid != geteuid()) ||
	    (status.st_mode & (S_IWGRP | S_IWOTH)))
		return "someone other than root may have written it";
	return NULL;
}

/* Decodes the file if its text is new. Inode numbers recur and times are coarse, so they won't do.
 */
static const char *load(struct watch *watch, struct lease_file *file, const char *path,
			char fault[RECORD_FAULT_SIZE])
{
	AUTO_BYTES struct bytes text = { 0 };
	AUTO_RECORD struct record record = { 0 };

	const char *unreadable = read_record_file(watch, path, &text);
	if (unreadable || (file->answer && bytes_equal(&text, &file->text)))
		return unreadable;

	int r = bytes_set(&file->text, text.data, text.size);
	if (r == 0)
		r = record_parse(&record, &text, fault);
	if (r == -EBADMSG)
		return fault;

	AUTO(answer_unref)
	struct answer *answer = r == 0 ? answer_from_record(recorded_kinds, &record) : NULL;
	if (!answer)
		return strerror(ENOMEM);
	answer_log_trouble(answer, file->answer);
	answer_replace(&file->answer, answer);
	file->reported_in = 0;
	return NULL;
}

static struct lease_file *find_or_add(struct leases *leases, const char *name)
{
	for (size_t i = 0; i < leases->count; i++)
		if (streq(leases->files[i].name, name))
			return &leases->files[i];

	AUTO_FREE char *copy = strdup(name);
	if (!copy || !GROW(leases->files, leases->count))
		return NULL;
	leases->files[leases->count] = (struct lease_file){ .name = TAKE(copy) };
	return &leases->files[leases->count++];
}

static void scan_file(struct leases *leases, const char *name)
{
	char path[PATH_MAX + NAME_MAX], parse_fault[RECORD_FAULT_SIZE];

	snprintf(path, sizeof(path), "%s/%s", leases->watch.path, name);
	if (ONE_OF(name, ".", "..") || after_prefix(name, TEMPORARY_PREFIX) ||
	    access(path, F_OK) < 0)
		return;

	struct lease_file *file = find_or_add(leases, name);
	if (!file) {
		log_failure(-ENOMEM, "read a lease record");
		return;
	}

	const char *fault = load(&leases->watch, file, path, parse_fault);
	if (fault && !streq(file->fault, fault))
		log_warning("The lease record %s is not used: %s", path, fault);
	if (fault)
		answer_replace(&file->answer, NULL);
	free(file->fault);
	file->fault = fault ? strdup(fault) : NULL;
	file->seen = true;
}

static void scan(struct leases *leases)
{
	DIR *directory = opendir(leases->watch.path);
	int error = directory || errno == ENOENT ? 0 : errno;

	if (error != 0 && error != leases->directory_error)
		log_warning("Cannot read %s: %s", leases->watch.path, strerror(error));
	leases->directory_error = error;
	watch_retry(&leases->watch, -error);

	for (size_t i = 0; i < leases->count; i++)
		leases->files[i].seen = false;
	if (directory) {
		for (const struct dirent *entry; (entry = readdir(directory));)
			scan_file(leases, entry->d_name);
		closedir(directory);
	}

	/* readdir() may pass over a file that is being replaced, which is no withdrawal. */
	for (size_t i = leases->count; i-- > 0;) {
		if (!leases->files[i].seen)
			scan_file(leases, leases->files[i].name);
		if (!leases->files[i].seen) {
			file_clear(&leases->files[i]);
			leases->files[i] = leases->files[--leases->count];
		}
	}
}

/* A renamed interface has a record under each name; the later one counts. */
static void offer(struct store *store, struct answer *answer)
{
	const struct answer *other = store_get(store, answer->ifindex, answer->kind);

	if (!other || other->received < answer->received)
		store_put(store, answer->ifindex, answer->kind, answer);
}

static void withdraw_all(struct leases *leases)
{
	FOR_EACH_FAMILY (family)
		store_withdraw_all(&leases->world->store, &recorded_kinds[family]);
}

static void offer_all(struct leases *leases)
{
	char fault[FAULT_SIZE] = "";

	withdraw_all(leases);
	for (size_t i = 0; i < leases->count; i++) {
		const struct lease_file *file = &leases->files[i];

		if (file->answer)
			offer(&leases->world->store, file->answer);
		else
			snprintf(fault, sizeof(fault), "the lease record %s is not used: %s",
				 file->name, or_empty(file->fault));
	}
	if (leases->directory_error != 0)
		snprintf(fault, sizeof(fault), "the lease records cannot be read: %s",
			 strerror(leases->directory_error));
	escape_text(leases->fault, sizeof(leases->fault), fault);
}

static const struct address *address_of(const struct record *record, const struct link *link)
{
	if (record->address.s_addr != 0)
		return addresses_find(&link->addresses, IPV4,
				      (union ip_address){ .v4 = record->address });
	return record->family == DHCPV4 ? addresses_source(&link->addresses, IPV4)
					: addresses_lease(&link->addresses, IPV6);
}

/* A hook that can neither replace nor remove its record leaves the old place there. */
static void doubt_outdated(const struct world *world, struct answer *answer,
			   const struct address *address)
{
	const struct record *record = record_of(answer);

	if (record->address.s_addr == 0 || !address->leased || record->expires == NEVER ||
	    address->renewed < record->received + CLOCK_MARGIN ||
	    address->expires < record->expires + CLOCK_MARGIN)
		return;
	answer->expires = earlier(answer->expires, world->starting ? world->host.now
								   : address->renewed + HOOK_DELAY);
	answer->lapse = (struct reason){ LINK_EXPIRED,
					 "the lease has been renewed, but the DHCP client's hook "
					 "has not recorded that; can it write in /run/civicd?" };
}

static void follow_link(const struct world *world, struct lease_file *file)
{
	struct answer *answer = file->answer;
	const struct record *record = record_of(answer);
	const struct link *link = link_find(&world->host.links, answer->ifindex);

	answer->stay =
		link ? stay_of_record(link, &record->stamp, record->started, record->received) : 0;
	if (answer->stay == 0 || record->state != RECORD_BOUND ||
	    answer->expires <= world->host.now)
		return;

	const struct address *address = address_of(record, link);
	if (!address)
		return;
	doubt_outdated(world, answer, address);
	if (file->reported_in != answer->stay)
		stay_report_lease(link, record->family, address->ip,
				  stay_includes(link, record->received)
					  ? record->received
					  : clock_usec(CLOCK_BOOTTIME));
	file->reported_in = answer->stay;
}

static uint64_t update(void *self)
{
	struct leases *leases = self;

	if (watch_changed(&leases->watch)) {
		scan(leases);
		offer_all(leases);
	}
	for (size_t i = 0; i < leases->count; i++)
		if (leases->files[i].answer)
			follow_link(leases->world, &leases->files[i]);
	return NEVER;
}

static void explain(const void *self, const struct link *link, struct findings *findings)
{
	static const struct reason no_lease = { LINK_NO_LEASE,
						"no lease (expired, released or not yet granted)" };
	const struct world *world = ((const struct leases *)self)->world;

	FOR_EACH_FAMILY (family) {
		const struct answer_kind *kind = &recorded_kinds[family];
		struct finding *finding = finding_named(findings, kind->name);
		struct candidate hook =
			judge(world, store_get(&world->store, link->row.ifindex, kind));

		finding->reason = hook.answer ? explain_candidate(&hook) : no_lease;
		if (!hook.answer || hook.standing > STANDING_EMPTY)
			continue;
		/* A network may name a LoST server and no location. */
		finding->lost_server = hook.answer->lost_server;
		if (hook.standing != STANDING_EMPTY || hook.answer->absence.state != LINK_NOT_ASKED)
			finding->asked_by = "client";
	}
}

static const char *trouble(const void *self)
{
	const struct leases *leases = self;

	return *leases->fault ? leases->fault : NULL;
}

static void *start(struct loop *loop, struct world *world)
{
	AUTO_FREE struct leases *leases = calloc(1, sizeof(*leases));
	char path[PATH_MAX];

	if (!leases || watch_init(&leases->watch, loop, runtime_path(path, LEASES_DIR), true) < 0)
		return NULL;
	leases->world = world;
	return TAKE(leases);
}

static void stop(void *self)
{
	struct leases *leases = self;

	withdraw_all(leases);
	for (size_t i = 0; i < leases->count; i++)
		file_clear(&leases->files[i]);
	free(leases->files);
	watch_clear(&leases->watch);
	free(leases);
}

const struct source leases_source = {
	.start = start,
	.update = update,
	.explain = explain,
	.trouble = trouble,
	.stop = stop,
};
