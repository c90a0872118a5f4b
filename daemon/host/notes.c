/* SPDX-License-Identifier: MIT */
#include "daemon/host/notes.h"

#include <errno.h>

#include "common/files.h"
#include "common/log.h"

#define MAX_NOTE_SIZE 65536

static char *name_of(char name[NAME_MAX], const char *subject, const char *topic)
{
	snprintf(name, NAME_MAX, "%s.%s", subject, topic);
	return name;
}

static char *path_of(char path[PATH_MAX], const char *subject, const char *topic)
{
	char name[sizeof(NOTES_DIR) + NAME_MAX] = NOTES_DIR "/";

	name_of(name + sizeof(NOTES_DIR), subject, topic);
	return runtime_path(path, name);
}

char *note_subject(char subject[NOTE_SUBJECT_SIZE], int ifindex)
{
	snprintf(subject, NOTE_SUBJECT_SIZE, "%d", ifindex);
	return subject;
}

int note_read(const char *subject, const char *topic, void *data, size_t size)
{
	AUTO_BYTES struct bytes text = { 0 }, note = { 0 };
	char path[PATH_MAX];

	int r = read_file(path_of(path, subject, topic), MAX_NOTE_SIZE, &text, NULL);
	if (r == 0 && text.size == 0)
		return -ESTALE;
	if (r == 0)
		r = bytes_from_hex(&note, (char *)text.data);
	if (r == -EBADMSG || (r == 0 && note.size != size))
		return -ENOENT;
	if (r == 0)
		memcpy(data, note.data, size);
	return r;
}

int note_write(const char *subject, const char *topic, const void *data, size_t size)
{
	static const char digits[] = "0123456789abcdef";
	static bool complained;
	AUTO_FREE char *text = calloc(2 * size + 1, 1);
	char directory[PATH_MAX], name[NAME_MAX];

	for (size_t i = 0; text && i < size; i++) {
		text[2 * i] = digits[((const uint8_t *)data)[i] >> 4];
		text[2 * i + 1] = digits[((const uint8_t *)data)[i] & 15];
	}
	mkdir(runtime_path(directory, NOTES_DIR), 0700); /* systemd-tmpfiles does, for a user */

	int r = text ? replace_file(directory, name_of(name, subject, topic), text, 0600, (gid_t)-1,
				    false)
		     : -ENOMEM;
	if (r < 0 && !complained)
		log_warning("Cannot write in %s: %s; after a restart the network has to give the "
			    "location again",
			    directory, strerror(-r));
	complained = r < 0;
	/* An outdated note must not pass for the truth. Emptying it takes no descriptor. */
	if (r < 0 && truncate(path_of(directory, subject, topic), 0) < 0)
		note_drop(subject, topic);
	return r;
}

void note_drop(const char *subject, const char *topic)
{
	char path[PATH_MAX];

	unlink(path_of(path, subject, topic));
}
