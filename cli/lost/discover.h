/* SPDX-License-Identifier: MIT */
/* From a domain to its LoST server. */
#pragma once

#include <stdbool.h>

/* U-NAPTR (RFC 4848), through the system resolver. *url is for free(). */
int lost_discover(const char *domain, bool https_only, char **url);
