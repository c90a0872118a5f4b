/* SPDX-License-Identifier: MIT */
#pragma once

#include <systemd/sd-event.h>

#include "common/util.h"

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
