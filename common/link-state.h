/* SPDX-License-Identifier: MIT */
/* Why a link has a location from some source, or has none: the State of ListLinks. */
#pragma once

#include "common/util.h"

/* The nearer to a location, the sooner. Messages and advice come in this order. */
enum link_state {
	LINK_LOCATED,
	LINK_CONFIRM,
	LINK_MALFORMED,
	LINK_CONFLICT,
	LINK_ASKING,
	LINK_NO_MATCH,
	LINK_NOT_OFFERED,
	LINK_UNANSWERED,
	LINK_MOVED,
	LINK_EXPIRED,
	LINK_ENDED,
	LINK_GONE,
	LINK_NOT_ASKED,
	LINK_NO_MED,
	LINK_NO_LEASE,
	LINK_NO_SWITCH,
	LINK_DOWN,
	LINK_TUNNEL,
	LINK_IGNORED,
	LINK_STATES,
};

static inline const char *link_state_name(enum link_state state)
{
	static const char *const names[LINK_STATES] = {
		[LINK_LOCATED] = "located",       [LINK_MALFORMED] = "malformed",
		[LINK_CONFLICT] = "conflict",     [LINK_ASKING] = "asking",
		[LINK_NO_MATCH] = "no-match",     [LINK_NOT_OFFERED] = "not-offered",
		[LINK_UNANSWERED] = "unanswered", [LINK_MOVED] = "moved",
		[LINK_EXPIRED] = "expired",       [LINK_ENDED] = "ended",
		[LINK_GONE] = "no-interface",     [LINK_NOT_ASKED] = "not-asked",
		[LINK_NO_MED] = "not-offered",    [LINK_NO_LEASE] = "no-lease",
		[LINK_NO_SWITCH] = "no-switch",   [LINK_DOWN] = "link-down",
		[LINK_TUNNEL] = "tunnel",         [LINK_IGNORED] = "ignored",
		[LINK_CONFIRM] = "confirm",
	};

	return names[state];
}

/* LINK_STATES for a name that this release does not know. */
static inline enum link_state link_state_named(const char *name)
{
	enum link_state state = 0;

	while (state < LINK_STATES && !streq(link_state_name(state), name))
		state++;
	return state;
}

/* The link does not use that source at all. */
static inline bool link_state_is_unused(enum link_state state)
{
	return state == LINK_NO_LEASE || state == LINK_NO_SWITCH;
}
