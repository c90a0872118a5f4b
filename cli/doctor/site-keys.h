/* SPDX-License-Identifier: MIT */
/* The cells by which a row of the site table would match this host. */
#pragma once

#include "cli/output/view.h"

/* For an entry of ListLinks: column names and values, or NULL if there are none. */
json_object *site_keys_of(const json_object *entry);

/* Their names, or their values, as a line of CSV for free(). */
char *site_keys_line(const json_object *keys, bool names);
