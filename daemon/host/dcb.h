/* SPDX-License-Identifier: MIT */
/* Data centre bridging, as the kernel knows it. */
#pragma once

/* 1 if the card's firmware speaks DCBX, which no socket sees; 0 if not; or a negative errno value.
 */
int dcb_card_runs_agent(const char *interface);
