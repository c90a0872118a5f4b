/* SPDX-License-Identifier: MIT */
#include "daemon/sources/dhcp/leases.h"

#include <dirent.h>
#include <errno.h>

#include "common/files.h"
#include "common/log.h"
#include "daemon/core/explain.h"
#include "daemon/host/landmarks.h"
#include "daemon/host/notes.h"
#include "daemon/host/watch.h"
#include "daemon/sources/dhcp/answer.h"

#define FAULT_SIZE 512
#define NO_LINK UINT64_MAX

/* A record outlives the daemon, and so must what the daemon knows of the record's link. */
#define NOTE_TOPIC "bearings"
struct link_note {
	uint64_t ifindex, path, when;
	struct bearings bearings;
};

struct lease_file {
	char *name;
	struct bytes text;
	struct answer *answer; /* or else */
	char *fault;
	struct link_note note;
	uint64_t link_serial; /* of the link that was noted; 0 before the note is read */
	bool seen, is_new;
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

static const char *read_record_file(const char *path, struct bytes *text)
{
	struct stat status;

	int r = read_file(path, RECORD_MAX_SIZE, text, &status);
	if (r < 0)
		return file_error(r);
	if ((status.st_uid != 0 && status.st_uid != geteuid()) ||
	    (status.st_mode & (S_IWGRP | S_IWOTH)))
		return "someone other than root may have written it";
	return NULL;
}

/* Decodes the file if its text is new. Inode numbers recur and times are coarse, so they won't do.
 */
static const char *load(struct lease_file *file, const char *path, char fault[RECORD_FAULT_SIZE])
{
	AUTO_BYTES struct bytes text = { 0 };
	AUTO_RECORD struct record record = { 0 };

	const char *unreadable = read_record_file(path, &text);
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
	file->is_new = true;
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

	const char *fault = load(file, path, parse_fault);
	if (fault && !streq(file->fault, fault))
		log_warning("The lease record %s is malformed: %s", path, fault);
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
			note_drop(leases->files[i].name, NOTE_TOPIC);
			file_clear(&leases->files[i]);
			leases->files[i] = leases->files[--leases->count];
		}
	}
}

/* A renamed interface has a record under each name; the later one counts. */
static void offer(struct store *store, struct answer *answer)
{
	const struct answer *other = store_get(store, answer->stay.ifindex, answer->kind);

	if (!other || other->received < answer->received)
		store_put(store, answer->stay.ifindex, answer->kind, answer);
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
			snprintf(fault, sizeof(fault), "the lease record %s is malformed: %s",
				 file->name, or_empty(file->fault));
	}
	if (leases->directory_error != 0)
		snprintf(fault, sizeof(fault), "the lease records cannot be read: %s",
			 strerror(leases->directory_error));
	escape_text(leases->fault, sizeof(leases->fault), fault);
}

static void follow_link(struct host *host, struct lease_file *file)
{
	const struct answer *answer = file->answer;
	struct link *link = link_find(&host->links, answer->stay.ifindex);
	uint64_t serial = link ? link->serial : NO_LINK;

	if (file->link_serial == 0)
		note_read(file->name, NOTE_TOPIC, &file->note, sizeof(file->note));

	struct link_note note = file->note;
	if (note.ifindex != (uint64_t)answer->stay.ifindex)
		note = (struct link_note){ .ifindex = (uint64_t)answer->stay.ifindex };

	/* Even with the same index and the same count, a new link is another link. */
	if (!link || (!file->is_new && serial != file->link_serial))
		note.bearings = (struct bearings){ .since = answer->received + 1 };

	if (link && serial != file->link_serial)
		landmarks_recall(link, &note.bearings, note.path, note.when);
	if (link)
		note = (struct link_note){ note.ifindex, link->stay.path, answer->received + 1,
					   link->bearings };
	if (memcmp(&note, &file->note, sizeof(note)) != 0)
		note_write(file->name, NOTE_TOPIC, &note, sizeof(note));
	file->note = note;
	file->link_serial = serial;
	file->is_new = false;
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
			follow_link(&leases->world->host, &leases->files[i]);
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
