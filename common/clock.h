/* SPDX-License-Identifier: MIT */
/* Times are microseconds. Deadlines use the boot clock: it counts sleep and is never stepped. */
#pragma once

#include <time.h>

#include "common/util.h"

#define NEVER UINT64_MAX

static inline uint64_t clock_usec(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return (uint64_t)now.tv_sec * USEC_PER_SEC + (uint64_t)now.tv_nsec / 1000;
}

static inline uint64_t earlier(uint64_t a, uint64_t b)
{
	return a < b ? a : b;
}

static inline uint64_t later(uint64_t a, uint64_t b)
{
	return a > b ? a : b;
}

/* How far one clock is ahead of another, modulo 2^64. Measured again if we were preempted. */
static inline uint64_t clock_lead(clockid_t ahead, clockid_t behind)
{
	uint64_t before, lead;

	do {
		before = clock_usec(behind);
		lead = clock_usec(ahead) - before;
	} while (clock_usec(behind) - before > 10 * USEC_PER_MSEC);
	return lead;
}

/* Whether two results of clock_lead() differ by no more than its error. */
static inline bool same_lead(uint64_t a, uint64_t b)
{
	return earlier(a - b, b - a) < 100 * USEC_PER_MSEC;
}

/* The time spent suspended since boot. */
static inline uint64_t clock_asleep(void)
{
	return clock_lead(CLOCK_BOOTTIME, CLOCK_MONOTONIC);
}
