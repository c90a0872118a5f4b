/* SPDX-License-Identifier: MIT */
/*
 * A virtual clock, and an sd-event that runs on it. Linking clock.c with $(SIM_CLOCK_WRAPS)
 * replaces the real ones, so that the code under test waits for nothing.
 */
#pragma once

#include <systemd/sd-event.h>

#include "common/clock.h"

/* Names a function that the linker's --wrap puts in the place of another, or that other. */
#define REPLACES(name) __asm__("__wrap_" #name)
#define THE_REAL(name) __asm__("__real_" #name)

/* Microseconds on CLOCK_BOOTTIME. Reading the clock moves it by one, so that times differ. */
extern uint64_t sim_now;
/* How far CLOCK_MONOTONIC is behind. */
extern uint64_t sim_asleep;

/* The model says which of the EPOLL events a descriptor has now. */
extern uint32_t (*sim_poll)(int fd);
/* What sd_event_loop() runs. */
extern int (*sim_main)(void);

/* Runs the handlers that are due now, in sd-event's order, until none is. */
void sim_dispatch(void);
/* When a timer is next due, or NEVER. */
uint64_t sim_next_timer(void);
/* Runs the timers up to that time, which it then is. */
void sim_run_until(uint64_t time);
void sim_raise(int signal);
/* Tells those who watch its directory that a file has changed. */
void sim_touch(const char *path);
/* The number of event sources that exist. */
unsigned sim_source_count(void);
