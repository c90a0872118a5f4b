/* SPDX-License-Identifier: MIT */
/* The places that users have entered, each on the networks where they said it is. */
#pragma once

#include "daemon/core/source.h"

extern const struct source remembered_source;
