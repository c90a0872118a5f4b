/* SPDX-License-Identifier: MIT */
/* Logs to stderr, with priorities when that is the journal. Every message is escaped. */
#pragma once

#include <syslog.h>

#include "common/util.h"

void log_open(void);
void log_configure(int level, bool locations);
/* Whether the administrator allows any part of a location into the log. */
bool log_shows_locations(void);

void log_at(int priority, const char *format, ...) PRINTF_LIKE(2, 3);
#define log_error(...) log_at(LOG_ERR, __VA_ARGS__)
#define log_warning(...) log_at(LOG_WARNING, __VA_ARGS__)
#define log_info(...) log_at(LOG_INFO, __VA_ARGS__)
#define log_debug(...) log_at(LOG_DEBUG, __VA_ARGS__)

/* Logs "Cannot <action>: <reason>" for a negative errno value, and returns that. */
int log_failure(int error, const char *action);
