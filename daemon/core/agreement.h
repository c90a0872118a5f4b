/* SPDX-License-Identifier: MIT */
/* Whether two answers name different places, or only spell one differently. */
#pragma once

#include "daemon/core/answer.h"

/*
 * They differ only in what both of them say. Letter case does not count, nor whether the street is
 * in A6 or in RD, nor coordinates whose regions touch.
 */
bool answers_disagree(const struct answer *a, const struct answer *b);
