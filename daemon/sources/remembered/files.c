/* SPDX-License-Identifier: MIT */
#include "daemon/sources/remembered/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>

#include "common/files.h"
#include "common/log.h"

#define PREFIX "place."

/* place.UID.NAME, with the name in hex: so even a damaged file has an owner who can forget it. */
static char *file_name(char name[NAME_MAX], const struct saved_place *place)
{
	int used = snprintf(name, NAME_MAX, PREFIX "%lu.", (unsigned long)place->owner);

	for (const char *c = place->name; *c; c++)
		used += snprintf(name + used, 3, "%02x", (uint8_t)*c);
	return name;
}

/* Leaves *result NULL for a file that is not a place's. */
static int place_named_by(const char *file, struct saved_place **result)
{
	AUTO_BYTES struct bytes name = { 0 };
	char *end, expected[NAME_MAX];

	if (!after_prefix(file, PREFIX))
		return 0;

	uid_t owner = (uid_t)strtoul(after_prefix(file, PREFIX), &end, 10);
	int r = *end == '.' ? bytes_from_hex(&name, end + 1) : -EBADMSG;
	if (r < 0 || name.size == 0 || !is_plain_text((char *)name.data, PLACE_NAME_SIZE))
		return r == -ENOMEM ? r : 0;

	AUTO(place_free) struct saved_place *place = place_new(owner, (char *)name.data);
	if (!place)
		return -ENOMEM;
	if (streq(file_name(expected, place), file))
		*result = TAKE(place);
	return 0;
}

/* Any other error, such as a bad sector, is one file's and must not cost the rest. */
static bool is_shortage(int error)
{
	return error == -ENOMEM || error == -EMFILE || error == -ENFILE;
}

static int load(struct places *places, const char *file)
{
	AUTO(place_free) struct saved_place *place = NULL;
	AUTO_BYTES struct bytes text = { 0 };
	char path[PATH_MAX];

	int r = place_named_by(file, &place);
	if (!place)
		return r;

	r = read_file(state_path(path, file), MAX_PLACE_FILE, &text, NULL);
	if (r == 0)
		r = place_from_text(place, (char *)text.data);
	if (is_shortage(r))
		return r;
	if (!GROW(places->list, places->count))
		return -ENOMEM;
	if (r < 0) {
		log_warning("Cannot read a remembered place of user %lu: %s",
			    (unsigned long)place->owner,
			    r == -EBADMSG ? "its file is damaged, or from a later release"
					  : file_error(r));
		place_content_clear(&place->content);
		place->binding_count = 0;
		place->temporary = false;
		place->damaged = true;
	}
	places->list[places->count++] = TAKE(place);
	return 0;
}

int places_load(struct places *places)
{
	char path[PATH_MAX];
	int r = 0;

	DIR *directory = opendir(state_path(path, ""));
	if (!directory && error_may_pass(-errno))
		return -errno;
	if (!directory && errno != ENOENT)
		log_warning("Cannot read %s: %s; no place is remembered", path, strerror(errno));
	if (!directory)
		return 0;
	for (const struct dirent *entry; r == 0 && (entry = readdir(directory));) {
		/* A write that was cut short would keep an address after it is forgotten. */
		if (after_prefix(entry->d_name, TEMPORARY_PREFIX))
			unlinkat(dirfd(directory), entry->d_name, 0);
		else
			r = load(places, entry->d_name);
	}
	closedir(directory);
	if (r < 0)
		places_clear(places);
	return r;
}

void places_clear(struct places *places)
{
	while (places->count > 0)
		place_free(places->list[--places->count]);
	free(TAKE(places->list));
}

static size_t index_of(const struct places *places, uid_t owner, const char *name)
{
	size_t i = 0;

	while (i < places->count &&
	       (places->list[i]->owner != owner || strcasecmp(places->list[i]->name, name) != 0))
		i++;
	return i;
}

struct saved_place *places_find(const struct places *places, uid_t owner, const char *name)
{
	size_t i = index_of(places, owner, name);

	return i < places->count ? places->list[i] : NULL;
}

int place_save(const struct saved_place *place)
{
	AUTO_FREE char *text = place_to_text(place);
	char name[NAME_MAX];

	return text ? replace_state_file(file_name(name, place), text) : -ENOMEM;
}

int places_put(struct places *places, struct saved_place **place)
{
	size_t i = index_of(places, (*place)->owner, (*place)->name);

	if (i == places->count && !GROW(places->list, places->count))
		return -ENOMEM;

	int r = place_save(*place);
	if (r < 0)
		return r;
	if (i == places->count)
		places->count++;
	else
		place_free(places->list[i]);
	places->list[i] = TAKE(*place);
	return 0;
}

int places_remove(struct places *places, struct saved_place *place)
{
	char path[PATH_MAX], name[NAME_MAX];
	size_t i = 0;

	if (unlink(state_path(path, file_name(name, place))) < 0 && errno != ENOENT)
		return -errno;

	/* Or a power cut could bring it back. */
	AUTO_CLOSE int directory = open(state_path(path, ""), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (directory >= 0)
		fsync(directory);

	while (places->list[i] != place)
		i++;
	places->list[i] = places->list[--places->count];
	place_free(place);
	return 0;
}
