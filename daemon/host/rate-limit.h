/* SPDX-License-Identifier: MIT */
/* A token bucket, kept as the time at which it will be full again. */
#pragma once

#include "common/clock.h"

struct rate_limit {
	uint64_t interval, burst, full_at;
};

static inline uint64_t limit_allows_at(const struct rate_limit *limit)
{
	uint64_t credit = (limit->burst - 1) * limit->interval;

	return limit->full_at > credit ? limit->full_at - credit : 0;
}

static inline void limit_spend(struct rate_limit *limit, uint64_t now)
{
	limit->full_at = later(limit->full_at, now) + limit->interval;
}
