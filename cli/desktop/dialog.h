/* SPDX-License-Identifier: MIT */
/* "civicctl here" as a form, through zenity. */
#pragma once

#include "cli/cli.h"

bool dialog_is_installed(void);

/*
 * Asks for an address, reads it back and has it remembered for that stay. The fields are in the
 * order of that country. It takes over standard error, so it is for a process of its own.
 */
int dialog_ask_for_place(const json_object *stay, const char *country);
