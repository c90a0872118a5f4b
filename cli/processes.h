/* SPDX-License-Identifier: MIT */
#pragma once

#include <stdbool.h>

/* The DHCP client that /proc shows on an interface, or NULL. For those without our hook. */
const char *find_running_client(const char *interface, bool v6);
