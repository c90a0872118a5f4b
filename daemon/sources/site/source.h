/* SPDX-License-Identifier: MIT */
/* A source: the row of the site's own table that matches where a link is attached. */
#pragma once

#include "daemon/core/source.h"

extern const struct source site_source;
