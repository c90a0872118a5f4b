/* SPDX-License-Identifier: MIT */
/* A source: the location that a switch gives for its port, by LLDP-MED. */
#pragma once

#include "daemon/core/source.h"

/* It tells the links of their switches and may end a stay, so it comes before those that read
 * either. */
extern const struct source lldp_source;
