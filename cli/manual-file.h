/* SPDX-License-Identifier: MIT */
/* location.xml, as "set" and "clear" find it. */
#pragma once

#include "cli/cli.h"

/* Sets *fault, for free(), if the file exists but holds no location. */
int manual_file_check(const char *path, char **fault);

/* Says that action failed on path, and returns the exit status for that error. */
int manual_file_failure(int error, const char *action, const char *path);
