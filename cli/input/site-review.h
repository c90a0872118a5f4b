/* SPDX-License-Identifier: MIT */
/* Warns of what shows only in a table as a whole. The daemon spares itself this work. */
#pragma once

#include "cli/input/site-faults.h"
#include "site/table.h"

void site_review(const struct site_table *table, struct site_faults *faults);
