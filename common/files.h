/* SPDX-License-Identifier: MIT */
/* Where civicd's files are, and how they are read and replaced. */
#pragma once

#include <limits.h>
#include <sys/stat.h>

#include "common/bytes.h"

#define DAEMON_USER "civicd"
#define ACCESS_GROUP "civic"

#define SETTINGS_FILE "civicd.conf"
#define MANUAL_FILE "location.xml"
#define LEASES_DIR "leases"
#define NOTES_DIR "notes"
#define GEOCLUE_DIR "geoclue"
#define GEOCLUE_SOCKET GEOCLUE_DIR "/nmea"

/* A file that is still being written starts with this. */
#define TEMPORARY_PREFIX ".#"

/* These return path. An empty name gives the directory itself. */
char *config_path(char path[PATH_MAX], const char *name);
char *runtime_path(char path[PATH_MAX], const char *name);
char *state_path(char path[PATH_MAX], const char *name);

/* Stops with -EFBIG as soon as there is more than limit. */
int read_all(int fd, size_t limit, struct bytes *content);
/* These never block: anything but a regular file is -EBADFD. For the second, status may be NULL. */
int open_regular_file(const char *path, struct stat *status);
int read_file(const char *path, size_t limit, struct bytes *content, struct stat *status);
const char *file_error(int error);

/* The group through which the daemon reads, or (gid_t)-1 if it has none. */
gid_t daemon_group(void);

/* Replaces directory/name atomically. A group of (gid_t)-1 is left to the directory. */
int replace_file(const char *directory, const char *name, const char *content, mode_t mode,
		 gid_t group, bool durable);
/* The same in the state directory, durably and for the daemon alone. */
int replace_state_file(const char *name, const char *content);

bool is_interface_name(const char *name);
