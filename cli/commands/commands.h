/* SPDX-License-Identifier: MIT */
/* The list of commands. */
#pragma once

#include "cli/command.h"

extern const struct command command_status, command_get, command_list, command_watch,
	command_refresh, command_doctor, command_here, command_places, command_forget,
	command_notify, command_decode, command_encode, command_set, command_clear,
	command_elements, command_validate, command_site_check, command_site_show,
	command_site_validate, command_site_export, command_site_install, command_site_remove,
	command_help;

/* In the order of the help, and ended by NULL. The first is the default. */
extern const struct command *const commands[];

/* Of every command, or of those under name, which may be NULL. */
int print_help(const char *name);
