/* SPDX-License-Identifier: MIT */
#include "daemon/host/notes.h"

#include <errno.h>

#include "common/files.h"
#include "common/log.h"

#define MAX_NOTE_SIZE 65536

static char *name_of(char name[NAME_MAX], const char *subject, const char *topic)
{
	snprintf(name, NAME_MAX, "%s.%s.%d", subject, topic, NOTES_VERSION);
	return name;
}

static char *path_of(char path[PATH_MAX], const char *subject, const char *topic)
{
	char name[sizeof(NOTES_DIR) + NAME_MAX] = NOTES_DIR "/";

	name_of(name + sizeof(NOTES_DIR), subject, topic);
	return runtime_path(path, name);
}

bool note_read(const char *subject, const char *topic, void *data, size_t size)
{
	AUTO_BYTES struct bytes text = { 0 }, note = { 0 };
	char path[PATH_MAX];

	if (read_file(path_of(path, subject, topic), MAX_NOTE_SIZE, &text, NULL) < 0 ||
	    bytes_from_hex(&note, (char *)text.data) < 0 || note.size != size)
		return false;
	memcpy(data, note.data, size);
	return true;
}

void note_write(const char *subject, const char *topic, const void *data, size_t size)
{
	static bool complained;
	AUTO_FREE char *text = malloc(2 * size + 1);
	char directory[PATH_MAX], name[NAME_MAX];

	for (size_t i = 0; text && i < size; i++)
		snprintf(text + 2 * i, 3, "%02x", ((const uint8_t *)data)[i]);
	mkdir(runtime_path(directory, NOTES_DIR), 0700); /* systemd-tmpfiles does, for a user */

	int r = text ? replace_file(directory, name_of(name, subject, topic), text, 0600, (gid_t)-1,
				    false)
		     : -ENOMEM;
	if (r < 0 && !complained)
		log_warning("Cannot write in %s: %s; a restart may bring back a location that has "
			    "ended",
			    directory, strerror(-r));
	complained = r < 0;
}

void note_drop(const char *subject, const char *topic)
{
	char path[PATH_MAX];

	unlink(path_of(path, subject, topic));
}
