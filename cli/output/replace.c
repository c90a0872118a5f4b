/* SPDX-License-Identifier: MIT */
#include "cli/output/replace.h"

#include <errno.h>
#include <libgen.h>

#include "common/files.h"

static int replace(const char *path, const char *text, bool is_private)
{
	AUTO_FREE char *target = realpath(path, NULL) ?: text_of("%s", path);
	AUTO_FREE char *folder = text_of("%s", target), *name = text_of("%s", target);
	mode_t mask = umask(0);
	struct stat old;

	umask(mask);
	if (lstat(target, &old) < 0)
		return errno != ENOENT
			       ? -errno
			       : replace_file(dirname(folder), basename(name), text,
					      (is_private ? 0660 : 0666) & ~mask, (gid_t)-1, true);
	if (!S_ISREG(old.st_mode))
		return -EBADFD;

	int r = replace_file(dirname(folder), basename(name), text, old.st_mode & 0777, old.st_gid,
			     true);
	if (r == 0 && geteuid() == 0 && lchown(target, old.st_uid, (gid_t)-1) < 0)
		return -errno;
	return r;
}

int replace_output(const char *path, const char *text, bool is_private)
{
	int r = replace(path, text, is_private);

	return r < 0 ? fail(EXIT_FAILURE, "cannot write %s: %s", path, file_error(r)) : 0;
}
