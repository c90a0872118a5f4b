/* SPDX-License-Identifier: MIT */
/* A source: the administrator's location.xml. */
#pragma once

#include "daemon/core/source.h"

extern const struct source manual_source;
