/* SPDX-License-Identifier: MIT */
/* What tells one stay from the next. */
#pragma once

#include <stdint.h>

/* Never 0. It survives a restart, and differs between links and between boots. */
typedef uint64_t stay_id;

/* Why a stay ends. The later in this list, the less of the link's attachment is left. */
enum stay_cause {
	CAUSE_NONE,
	CAUSE_SUBNET,
	CAUSE_SWITCH_PORT,
	CAUSE_ACCESS_POINT,
	CAUSE_LINK_DOWN, /* from here on, it may be another cable */
	CAUSE_STACK,
	CAUSE_CARRIER,
	CAUSE_SLEEP,
	CAUSE_UNRECORDED,
	CAUSE_NEW_LINK,
	CAUSES,
};
