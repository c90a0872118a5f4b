/* SPDX-License-Identifier: MIT */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

/* Lets one more user read a file of ours that is closed to all others. */
int admit_user(const char *path, uid_t user, bool may_write);
