/* SPDX-License-Identifier: MIT */
#include <errno.h>

#include "cli/command.h"
#include "cli/manual-file.h"
#include "common/files.h"

/* A broken file is someone's unfinished edit, so it is kept under another name. */
static int move_aside(const char *path, const char *fault)
{
	AUTO_FREE char *aside = text_of("%s.broken-XXXXXX", path);
	AUTO_CLOSE int fd = mkstemp(aside);

	if (fd < 0)
		return manual_file_failure(-errno, "move", path);
	if (rename(path, aside) < 0) {
		int r = -errno;

		unlink(aside);
		return manual_file_failure(r, "move", path);
	}
	note("%s: %s; it is now %s", path, fault, aside);
	return 0;
}

static int run(UNUSED const struct arguments *arguments)
{
	AUTO_FREE char *fault = NULL;
	char path[PATH_MAX];

	int status = manual_file_check(config_path(path, MANUAL_FILE), &fault);
	if (status != 0)
		return status;
	if (fault)
		return move_aside(path, fault);
	return unlink(path) < 0 && errno != ENOENT ? manual_file_failure(-errno, "remove", path)
						   : 0;
}

const struct command command_clear = {
	.name = "clear",
	.summary = "Remove that address",
	.run = run,
};
