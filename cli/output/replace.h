/* SPDX-License-Identifier: MIT */
/* Writes the file that --output names: in one step, or not at all. */
#pragma once

#include "cli/cli.h"

/* The file keeps its owner and mode, and any link to it. A new private one is closed to others. */
int replace_output(const char *path, const char *text, bool is_private);
