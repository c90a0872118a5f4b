/* SPDX-License-Identifier: MIT */
/* Takes one kind of ending out of the daemon, to show that the stories notice. */
#include "tests/sim/model.h"

static enum stay_cause ignored = CAUSE_NONE;

bool ignore_ending(const char *name)
{
	static const char *const names[CAUSES] = {
		[CAUSE_SUBNET] = "subnet",
		[CAUSE_SWITCH_PORT] = "switch-port",
		[CAUSE_ACCESS_POINT] = "access-point",
		[CAUSE_LINK_DOWN] = "link-down",
		[CAUSE_STACK] = "stack",
		[CAUSE_CARRIER] = "carrier",
		[CAUSE_SLEEP] = "sleep",
		[CAUSE_UNRECORDED] = "unrecorded",
		[CAUSE_NEW_LINK] = "new-link",
	};

	for (ignored = CAUSES - 1; ignored > CAUSE_NONE && !streq(names[ignored], name);)
		ignored--;
	return ignored != CAUSE_NONE;
}

void real_end(const struct link *link, enum stay_cause cause, uint64_t when) THE_REAL(stay_end);
void sim_end(const struct link *link, enum stay_cause cause, uint64_t when) REPLACES(stay_end);
void sim_end(const struct link *link, enum stay_cause cause, uint64_t when)
{
	if (cause != ignored)
		real_end(link, cause, when);
}
