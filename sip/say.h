/* SPDX-License-Identifier: MIT */
#pragma once

#include "common/util.h"

/* One escaped line on standard error. Never give it a location or a called address. */
void say(const char *format, ...) PRINTF_LIKE(1, 2);
