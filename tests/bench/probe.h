/* SPDX-License-Identifier: MIT */
#pragma once

#include "common/util.h"

#define must(condition) ((condition) ? (void)0 : give_up(#condition))
void give_up(const char *what) __attribute__((noreturn));

double microseconds(void);
double median(double *samples, size_t count);

/* Runs the two in turn, so that both meet the same noise, and prints their median times. */
void compare(void (*subject)(void *), void (*baseline)(void *), void *userdata, size_t rounds);

/* GetPidfLo against Peer.Ping, and against a service that only repeats the same document. */
void probe_calls(void);
void probe_constant(void);
void probe_arrival(void);
/* Calls until the document holds that text, and prints the longest call alone. */
void probe_slowest(const char *awaited);
void probe_elements(size_t usual);
void probe_links(size_t usual);
