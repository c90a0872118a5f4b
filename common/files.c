/* SPDX-License-Identifier: MIT */
#include "common/files.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <net/if.h>

static char *path_below(char path[PATH_MAX], const char *variable, const char *standard,
			const char *name)
{
	const char *moved = secure_getenv(variable);

	snprintf(path, PATH_MAX, "%s%s%s", is_empty(moved) ? standard : moved, *name ? "/" : "",
		 name);
	return path;
}

char *config_path(char path[PATH_MAX], const char *name)
{
	return path_below(path, "CIVICD_CONFIG_DIR", SYSCONFDIR "/civicd", name);
}

char *runtime_path(char path[PATH_MAX], const char *name)
{
	return path_below(path, "CIVICD_RUNTIME_DIR", "/run/civicd", name);
}

char *state_path(char path[PATH_MAX], const char *name)
{
	return path_below(path, "CIVICD_STATE_DIR", "/var/lib/civicd", name);
}

int read_all(int fd, size_t limit, struct bytes *content)
{
	AUTO_BYTES struct bytes all = { 0 };
	uint8_t chunk[4096];
	ssize_t size;

	do {
		size = read(fd, chunk, sizeof(chunk));
		if (size < 0)
			return -errno;
		if (all.size + (size_t)size > limit)
			return -EFBIG;
		if (bytes_append(&all, chunk, (size_t)size) < 0)
			return -ENOMEM;
	} while (size > 0);

	*content = (struct bytes){ TAKE(all.data), all.size };
	return 0;
}

int open_regular_file(const char *path, struct stat *status)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
	int r = fd < 0 || fstat(fd, status) < 0 ? -errno : S_ISREG(status->st_mode) ? fd : -EBADFD;

	if (r < 0)
		closep(&fd);
	return r;
}

int read_file(const char *path, size_t limit, struct bytes *content, struct stat *status)
{
	struct stat own_status;
	AUTO_CLOSE int fd = open_regular_file(path, status ? status : &own_status);

	return fd < 0 ? fd : read_all(fd, limit, content);
}

const char *file_error(int error)
{
	return error == -EBADFD ? "Not a regular file" : strerror(-error);
}

/* Not getgrnam(): a DHCP client's hook must not wait for a directory server. */
gid_t daemon_group(void)
{
	FILE *groups = fopen("/etc/group", "re");
	const struct group *group = NULL;

	if (!groups)
		return (gid_t)-1;
	while ((group = fgetgrent(groups)) && !streq(group->gr_name, DAEMON_USER))
		;
	fclose(groups);
	return group ? group->gr_gid : (gid_t)-1;
}

static int write_all(int fd, const char *content)
{
	for (size_t left = strlen(content); left > 0;) {
		ssize_t written = write(fd, content, left);

		if (written < 0)
			return -1;
		content += written;
		left -= (size_t)written;
	}
	return 0;
}

int replace_file(const char *directory, const char *name, const char *content, mode_t mode,
		 gid_t group, bool durable)
{
	char temporary[PATH_MAX], path[PATH_MAX];

	if (snprintf(temporary, PATH_MAX, "%s/" TEMPORARY_PREFIX "%sXXXXXX", directory, name) >=
		    PATH_MAX ||
	    snprintf(path, PATH_MAX, "%s/%s", directory, name) >= PATH_MAX)
		return -ENAMETOOLONG;

	AUTO_CLOSE int fd = mkostemp(temporary, O_CLOEXEC);
	if (fd < 0)
		return -errno;
	if ((group != (gid_t)-1 && fchown(fd, (uid_t)-1, group) < 0) || fchmod(fd, mode) < 0 ||
	    write_all(fd, content) < 0 || (durable && fsync(fd) < 0) ||
	    rename(temporary, path) < 0) {
		int r = -errno;

		unlink(temporary);
		return r;
	}
	if (!durable)
		return 0;

	AUTO_CLOSE int directory_fd = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	return directory_fd < 0 || fsync(directory_fd) < 0 ? -errno : 0;
}

int replace_state_file(const char *name, const char *content)
{
	char directory[PATH_MAX];

	mkdir(state_path(directory, ""), 0700); /* systemd does, for a user */
	return replace_file(directory, name, content, 0600, (gid_t)-1, true);
}

/* The kernel's own rule. */
bool is_interface_name(const char *name)
{
	return !is_empty(name) && strlen(name) < IF_NAMESIZE && !ONE_OF(name, ".", "..") &&
	       !strpbrk(name, "/: \t\n\v\f\r");
}
