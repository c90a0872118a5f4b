/* SPDX-License-Identifier: MIT */
/* Checks a row's place as a whole. */
#pragma once

#include "site/keys.h"

/* Adds the row to the header's table, unless it is to be left out. Gives 0 or -ENOMEM. */
int row_check_and_add(struct row *row, struct keys *keys);
