/* SPDX-License-Identifier: MIT */
#pragma once

#include <errno.h>

#include "lib/civic-auto.h"

/* Where in the input the work stands, and who wants to hear of trouble there. */
struct origin {
	civic_report *report;
	const char *unit; /* "offset" or "line"; NULL where the input has no positions */
	size_t position;
};

int report_add(const struct origin *origin, bool is_error, civic_code code, const char *format, ...)
	PRINTF_LIKE(4, 5);

/* Gives 0, or -ENOMEM: a repair that cannot be reported must not go ahead. */
#define report_warning(origin, ...) report_add(origin, false, __VA_ARGS__)
#define report_refusal(origin, ...) (report_add(origin, true, __VA_ARGS__) < 0 ? -ENOMEM : -EBADMSG)
