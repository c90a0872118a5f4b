/* SPDX-License-Identifier: MIT */
/* What civicd has said of this host's place. All of it is borrowed, and any of it may be NULL. */
#pragma once

#include <stdbool.h>

struct place {
	const char *pidf;
	const char *why_not; /* if there is no pidf; fit for the log */
	bool is_late;        /* which is because civicd did not answer */

	const char *elin, *id;
	const char *formatted, *country;
};
