/* SPDX-License-Identifier: MIT */
/* The wiring: the only place that knows which sources and publishers there are. */
#pragma once

/* Runs until SIGTERM or a fatal error. */
int manager_run(void);

/* Logs every fault of civicd.conf with its line. */
int manager_check_settings(void);
