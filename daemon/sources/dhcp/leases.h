/* SPDX-License-Identifier: MIT */
/* A source: the records that civicd-hook writes. */
#pragma once

#include "daemon/core/source.h"

extern const struct source leases_source;
