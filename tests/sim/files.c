/* SPDX-License-Identifier: MIT */
/* A file system in memory, with as much of inotify as daemon/host/watch.c needs. */
#include "common/files.h"

#include <assert.h>
#include <dirent.h>
#include <errno.h>

#include "tests/sim/model.h"

#define MAX_FILES 32
#define FIRST_FD 2000

static struct file {
	char path[96];
	char *text; /* NULL once it is removed */
	size_t read;
} files[MAX_FILES];
static size_t count;

static struct {
	char prefix[96];
	size_t next;
	struct dirent entry;
} listing;

static struct file *find(const char *path)
{
	for (size_t i = 0; i < count; i++)
		if (streq(files[i].path, path))
			return &files[i];
	return NULL;
}

static int open_file(const char *path, struct file **file)
{
	*file = find(path);
	return sim_now < shortage_ends ? -EMFILE : *file && (*file)->text ? 0 : -ENOENT;
}

void files_reset(void)
{
	while (count > 0)
		free(files[--count].text);
}

void files_put(const char *path, const char *text)
{
	struct file *file = find(path);

	if (!file) {
		assert(count < MAX_FILES && strlen(path) < sizeof(file->path));
		file = &files[count++];
		stpcpy(file->path, path);
		file->text = NULL;
	}
	free(file->text);
	file->text = text ? strdup(text) : NULL;
	sim_touch(path);
}

int sim_open(const char *path, struct stat *status) REPLACES(open_regular_file);
int sim_open(const char *path, struct stat *status)
{
	struct file *file;

	int r = open_file(path, &file);
	if (r < 0)
		return r;
	file->read = 0;
	*status = (struct stat){ .st_mode = S_IFREG | 0640, .st_size = (off_t)strlen(file->text) };
	return FIRST_FD + (int)(file - files);
}

ssize_t real_read(int fd, void *data, size_t size) THE_REAL(read);
ssize_t sim_read(int fd, void *data, size_t size) REPLACES(read);
ssize_t sim_read(int fd, void *data, size_t size)
{
	if (fd < FIRST_FD)
		return real_read(fd, data, size);

	struct file *file = &files[fd - FIRST_FD];
	size_t length = strlen(or_empty(file->text));
	size = earlier(size, length - earlier(file->read, length));
	memcpy(data, or_empty(file->text) + length - (size ? length - file->read : 0), size);
	file->read += size;
	return (ssize_t)size;
}

int sim_read_file(const char *path, size_t limit, struct bytes *content, struct stat *status)
	REPLACES(read_file);
int sim_read_file(const char *path, UNUSED size_t limit, struct bytes *content, struct stat *status)
{
	struct stat unused;

	int fd = sim_open(path, status ?: &unused);
	if (fd < 0)
		return fd;
	*content = (struct bytes){ 0 };
	return bytes_set(content, files[fd - FIRST_FD].text, strlen(files[fd - FIRST_FD].text));
}

int sim_replace(const char *directory, const char *name, const char *content, mode_t mode,
		gid_t group, bool durable) REPLACES(replace_file);
int sim_replace(const char *directory, const char *name, const char *content, UNUSED mode_t mode,
		UNUSED gid_t group, UNUSED bool durable)
{
	char path[PATH_MAX];

	if (sim_now < shortage_ends)
		return -EMFILE;
	stpcpy(stpcpy(stpcpy(path, directory), "/"), name);
	if (!model.killed)
		files_put(path, content);
	return 0;
}

int sim_replace_state(const char *name, const char *content) REPLACES(replace_state_file);
int sim_replace_state(const char *name, const char *content)
{
	char directory[PATH_MAX];

	return sim_replace(state_path(directory, ""), name, content, 0, 0, true);
}

int sim_access(const char *path, int mode) REPLACES(access);
int sim_access(const char *path, int mode)
{
	const struct file *file = find(path);

	errno = ENOENT;
	return mode == W_OK || (file && file->text) ? 0 : -1;
}

int sim_unlink(const char *path) REPLACES(unlink);
int sim_unlink(const char *path)
{
	if (sim_access(path, F_OK) < 0)
		return -1;
	if (!model.killed)
		files_put(path, NULL);
	return 0;
}

int sim_truncate(const char *path, off_t size) REPLACES(truncate);
int sim_truncate(const char *path, UNUSED off_t size)
{
	if (sim_access(path, F_OK) < 0)
		return -1;
	if (!model.killed)
		files_put(path, "");
	return 0;
}

/* A directory is there whenever it is needed. */
int sim_mkdir(const char *path, mode_t mode) REPLACES(mkdir);
int sim_mkdir(UNUSED const char *path, UNUSED mode_t mode)
{
	return 0;
}

void *sim_opendir(const char *path) REPLACES(opendir);
void *sim_opendir(const char *path)
{
	errno = EMFILE;
	stpcpy(stpcpy(listing.prefix, path), "/");
	listing.next = 0;
	return sim_now < shortage_ends ? NULL : &listing;
}

struct dirent *sim_readdir(void *directory) REPLACES(readdir);
struct dirent *sim_readdir(UNUSED void *directory)
{
	while (listing.next < count) {
		const struct file *file = &files[listing.next++];
		const char *name = after_prefix(file->path, listing.prefix);

		if (name && file->text) {
			stpcpy(listing.entry.d_name, name);
			return &listing.entry;
		}
	}
	return NULL;
}

int sim_closedir(void *directory) REPLACES(closedir);
int sim_closedir(UNUSED void *directory)
{
	return 0;
}
