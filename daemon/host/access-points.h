/* SPDX-License-Identifier: MIT */
/* Follows each radio's BSSID through nl80211: a driver that roams by itself may keep the carrier.
 */
#pragma once

#include "daemon/host/links.h"
#include "daemon/host/loop.h"

struct access_points {
	struct loop *loop;
	struct links *links;
	struct nl_sock *events, *dumps; /* from when the first radio appears */
	sd_event_source *source;
	int family;
	struct access_point found; /* by the dump in progress */
	unsigned retry;
	bool complained;
};

void access_points_update(struct access_points *points);
void access_points_clear(struct access_points *points);
