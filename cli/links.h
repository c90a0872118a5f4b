/* SPDX-License-Identifier: MIT */
/* What the daemon's sources and links are called, for people. */
#pragma once

#include "cli/output/view.h"

/* "DHCPv4" for "dhcpv4". One from a later daemon keeps its name. */
const char *source_title(const json_object *entry);

/* "switch ID, port ID" or "access point BSSID", for free(); NULL if the entry names neither. */
char *attachment_of(const json_object *entry);
