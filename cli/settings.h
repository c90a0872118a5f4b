/* SPDX-License-Identifier: MIT */
/* What civicctl can tell from the daemon's civicd.conf, if it may read that. Results go to free().
 */
#pragma once

/* The first group that may read the location, or NULL. */
char *access_group(void);

/* The first line at which "civicd --check" fails, or NULL. */
char *settings_fault(void);
