/* SPDX-License-Identifier: MIT */
#include "hooks/commit.h"

#include <errno.h>

#include "common/escape.h"
#include "common/files.h"

struct record_file {
	char directory[PATH_MAX];
	char name[IF_NAMESIZE + sizeof(".dhcpv4")];
	char path[PATH_MAX + IF_NAMESIZE + sizeof(".dhcpv4")];
};

static void locate(struct record_file *file, const struct record *record)
{
	runtime_path(file->directory, LEASES_DIR);
	stpcpy(stpcpy(stpcpy(file->name, record->interface), "."), family_name(record->family));
	stpcpy(stpcpy(stpcpy(file->path, file->directory), "/"), file->name);
}

/* Early in boot, or without systemd-tmpfiles. The set-group-ID bit hands records to the daemon. */
static int make_directory(const char *directory)
{
	char parent[PATH_MAX];

	umask(022);
	if ((mkdir(runtime_path(parent, ""), 0755) < 0 && errno != EEXIST) ||
	    (mkdir(directory, 0700) < 0 && errno != EEXIST))
		return -errno;

	gid_t group = daemon_group();
	if (group != (gid_t)-1 && chown(directory, (uid_t)-1, group) == 0)
		return chmod(directory, 02750) < 0 ? -errno : 0;
	return 0;
}

static int write_record(const struct record_file *file, const struct record *record)
{
	AUTO_FREE char *text = record_format(record);

	if (!text)
		return -ENOMEM;

	int r = replace_file(file->directory, file->name, text, 0640, (gid_t)-1, false);
	if (r != -ENOENT)
		return r;
	r = make_directory(file->directory);
	return r < 0 ? r : replace_file(file->directory, file->name, text, 0640, (gid_t)-1, false);
}

static bool read_previous(const struct record_file *file, int ifindex, struct record *previous)
{
	AUTO_BYTES struct bytes text = { 0 };
	char fault[RECORD_FAULT_SIZE];

	return read_file(file->path, RECORD_MAX_SIZE, &text, NULL) == 0 &&
	       record_parse(previous, &text, fault) == 0 && previous->stamp.ifindex == ifindex;
}

static void drop_place(struct record *record)
{
	for (size_t i = 0; i < OPTION_COUNT; i++)
		if (i != OPTION_CLIENT_ID)
			bytes_clear(&record->options[i]);
}

/* A lease too young to be known as stored by its age, which we have seen on another network. */
static bool is_replay(const struct event *event, const struct record *previous)
{
	const struct record *record = &event->record;

	return event->may_be_replay && record->lease_start == previous->lease_start &&
	       !same_stamp(&record->stamp, &previous->stamp) &&
	       (previous->state != RECORD_BOUND ||
		bytes_equal(&record->options[OPTION_CIVIC], &previous->options[OPTION_CIVIC]));
}

/* before is NULL unless it is a lease from this stay. */
static bool renewal_changes_place(const struct record *record, const struct record *before)
{
	static const struct record nothing;

	if (!before && record->requested == REQUESTED_YES)
		return true;
	/* A second renewal that bypasses the relay is no better evidence than the first. */
	if (before && before->renewal == RENEWAL_CHANGED && !record->server_on_link)
		return true;
	for (size_t i = OPTION_CIVIC; i <= OPTION_GEOLOC; i++)
		if (!bytes_equal(&record->options[i], &(before ? before : &nothing)->options[i]))
			return true;
	return false;
}

static int record_event(const struct record_file *file, struct event *event)
{
	struct record *record = &event->record;
	AUTO_RECORD struct record previous = { 0 };

	bool known = read_previous(file, record->stamp.ifindex, &previous);
	if (event->kind >= EVENT_END) {
		/* The identifier and the lease's stamp stay, for whatever the client does next. */
		struct record *ended = known ? &previous : record;

		if (record->stamp.ifindex == 0 || (!known && event->kind == EVENT_LINK_GONE))
			return unlink(file->path) < 0 && errno != ENOENT ? -errno : 0;
		ended->state = RECORD_ENDED;
		ended->received = ended->expires = record->received;
		drop_place(ended);
		return write_record(file, ended);
	}

	/* A stored lease is no news: the last record still says where, if it ever did. */
	if (known && (event->kind == EVENT_CACHED || is_replay(event, &previous)) &&
	    (previous.state != RECORD_ENDED || record->family == DHCPV6))
		return 0;
	if (event->kind == EVENT_CACHED) {
		record->state = RECORD_CACHED;
		drop_place(record);
	}

	bool continues = known && previous.state == RECORD_BOUND &&
			 same_stamp(&record->stamp, &previous.stamp);
	if (continues && event->withdraws_nothing && !record->options[OPTION_CIVIC].data &&
	    previous.options[OPTION_CIVIC].data) {
		previous.expires = record->expires;
		return write_record(file, &previous);
	}
	if (record->renewal != RENEWAL_NONE &&
	    renewal_changes_place(record, continues ? &previous : NULL))
		record->renewal = RENEWAL_CHANGED;
	return write_record(file, record);
}

/* If the news cannot be recorded, the old record must not stand in for it. */
void event_commit(struct event *event, int error)
{
	struct record_file file;
	char shown[512];

	locate(&file, &event->record);
	if (error == 0)
		error = record_event(&file, event);
	if (error < 0) {
		unlink(file.path);
		fprintf(stderr, "civicd-hook: cannot write %s: %s\n",
			escape_text(shown, sizeof(shown), file.path), strerror(-error));
	}
}
