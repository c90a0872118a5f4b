/* SPDX-License-Identifier: MIT */
#pragma once

#include <systemd/sd-event.h>

#include "common/clock.h"

/* How long SIP waits for a response: 64*T1, timers B and F (RFC 3261 §17.1). */
#define TRANSACTION_TIMEOUT (32 * USEC_PER_SEC)

static inline uint64_t time_now(void)
{
	return clock_usec(CLOCK_BOOTTIME);
}

static inline void timer_stop(sd_event_source **timer)
{
	*timer = sd_event_source_disable_unref(*timer);
}

/* Replaces *timer by one that fires once, to the millisecond. */
static inline int timer_start(sd_event *event, sd_event_source **timer, uint64_t delay,
			      sd_event_time_handler_t handler, void *userdata)
{
	timer_stop(timer);
	return sd_event_add_time_relative(event, timer, CLOCK_BOOTTIME, delay, USEC_PER_MSEC,
					  handler, userdata);
}
