/* SPDX-License-Identifier: MIT */
#include "cli/settings.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>

#include "cli/cli.h"
#include "common/files.h"
#include "common/ini-file.h"
#include "common/settings.h"

#define MAX_OUTPUT 65536

static void on_setting(const struct ini_entry *entry, void *groups)
{
	if (entry->key && is_key(entry, "Access", "Group"))
		snprintf(groups, SETTING_SIZE, "%s", entry->value);
}

char *access_group(void)
{
	char path[PATH_MAX], groups[SETTING_SIZE] = ACCESS_GROUP, first[SETTING_SIZE];
	const char *rest = groups;

	ini_file_read(config_path(path, SETTINGS_FILE), on_setting, groups);
	return next_word(&rest, first) ? text_of("%s", first) : NULL;
}

/* Only the daemon knows all of its sources' keys. Returns whether it ran and failed. */
static bool check_fails(struct bytes *output)
{
	char *command[] = { (char[]){ SBINDIR "/civicd" }, (char[]){ "--check" }, NULL };
	posix_spawn_file_actions_t actions;
	int ends[2], status = 0;
	pid_t child;

	if (pipe2(ends, O_CLOEXEC) < 0)
		return false;
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, ends[1], STDERR_FILENO);
	bool started = posix_spawn(&child, command[0], &actions, NULL, command, environ) == 0;
	posix_spawn_file_actions_destroy(&actions);
	close(ends[1]);

	int r = read_all(ends[0], MAX_OUTPUT, output);
	close(ends[0]);
	return started && waitpid(child, &status, 0) == child && r == 0 && WIFEXITED(status) &&
	       WEXITSTATUS(status) == EXIT_FAILURE;
}

char *settings_fault(void)
{
	AUTO_BYTES struct bytes output = { 0 };
	char path[PATH_MAX];

	if (access(config_path(path, SETTINGS_FILE), R_OK) < 0 || !check_fails(&output))
		return NULL;
	return text_of("%.*s", (int)strcspn((char *)output.data, "\n"), (char *)output.data);
}
