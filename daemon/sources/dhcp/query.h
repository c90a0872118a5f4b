/* SPDX-License-Identifier: MIT */
/* A source: our own questions to each link's DHCP server. */
#pragma once

#include "daemon/core/source.h"

/* It reads what leases_source has put in the store, and so comes after that. */
extern const struct source query_source;
