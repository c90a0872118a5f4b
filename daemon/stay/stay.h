/* SPDX-License-Identifier: MIT */
/*
 * A stay is this link, on this network, since then. Every answer belongs to one, and ends with it.
 * Sources ask here, and report what they hear. Nothing else compares times or carrier counts.
 */
#pragma once

#include "daemon/host/links.h"
#include "daemon/stay/id.h"

stay_id link_stay(const struct link *link);

static inline bool stay_is_current(const struct link *link, stay_id stay)
{
	return link_stay(link) == stay;
}

/* The gravest ending since that stay. CAUSE_NEW_LINK if it was not one of this link's. */
enum stay_cause stay_ended_by(const struct link *link, stay_id stay);

/* Whether what the daemon heard at that time is from this stay. 0 is never. */
bool stay_includes(const struct link *link, uint64_t when);

/* When this stay began or got its carrier, as far as the daemon has seen. */
uint64_t stay_online_since(const struct link *link);

/*
 * The current stay if a lease record belongs to it, or else 0. The DHCP client's script ran from
 * started, which may be 0 for unknown, to received.
 */
stay_id stay_of_record(const struct link *link, const struct stay_stamp *stamp, uint64_t started,
		       uint64_t received);

/* Nothing that was heard before then counts any more, here or further up the stack. */
void stay_end(const struct link *link, enum stay_cause cause, uint64_t when);

/* What has been learnt of the cable. It holds across a restart, until it may be another cable. */
enum stay_mark {
	MARK_FREE_FOR_LLDP = 1 << 0,
	MARK_USES_DCBX = 1 << 1,
};
bool stay_has_mark(const struct link *link, enum stay_mark mark);
void stay_set_mark(const struct link *link, enum stay_mark mark, bool set);
