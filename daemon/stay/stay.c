/* SPDX-License-Identifier: MIT */
#include "daemon/stay/stay.h"

#include "common/clock.h"
#include "common/log.h"
#include "daemon/stay/private.h"

static const char *const causes[CAUSES] = {
	[CAUSE_SUBNET] = "another subnet has replaced its own",
	[CAUSE_SWITCH_PORT] = "LLDP shows another switch or port",
	[CAUSE_ACCESS_POINT] = "it has joined another access point",
	[CAUSE_LINK_DOWN] = "the link went down",
	[CAUSE_STACK] = "its MAC address or a link beneath it has changed",
	[CAUSE_CARRIER] = "the carrier dropped",
	[CAUSE_SLEEP] = "the host has slept",
	[CAUSE_UNRECORDED] = "an earlier ending may have gone unrecorded",
	[CAUSE_NEW_LINK] = "the link is a new one",
};

stay_id link_stay(const struct link *link)
{
	return link->stay->state.id;
}

enum stay_cause stay_ended_by(const struct link *link, stay_id stay)
{
	const struct stay_state *state = &link->stay->state;
	enum stay_cause cause = CAUSES - 1;

	if (stay > state->id)
		return CAUSE_NEW_LINK;
	while (cause > CAUSE_NONE && state->begun_by[cause] <= stay)
		cause--;
	return cause;
}

bool stay_includes(const struct link *link, uint64_t when)
{
	return when != 0 && when >= link->stay->state.began;
}

uint64_t stay_online_since(const struct link *link)
{
	return link->stay->state.online;
}

/* A script configures the address before its hook runs, so a new subnet may be its own doing. */
stay_id stay_of_record(const struct link *link, const struct stay_stamp *stamp, uint64_t started,
		       uint64_t received)
{
	struct stay_state *state = &link->stay->state;

	/* One from the future was left by an earlier boot. */
	if (!same_stamp(stamp, &state->stamp) || received < state->unstamped ||
	    (started ?: received) < state->moved ||
	    received > clock_usec(CLOCK_BOOTTIME) + USEC_PER_SEC)
		return 0;
	if (received >= state->vouched) {
		state->vouched = received + 1;
		link_touch(link->stay->link);
	}
	return state->id;
}

static bool shows_in_stamp(enum stay_cause cause)
{
	return cause == CAUSE_STACK || cause == CAUSE_CARRIER || cause == CAUSE_SLEEP;
}

static void begin_next(struct stay *stay, enum stay_cause cause, uint64_t when)
{
	struct stay_state *state = &stay->state;

	state->begun_by[cause] = ++state->id;
	state->began = later(state->began, when);
	state->online = clock_usec(CLOCK_BOOTTIME);
	if (!shows_in_stamp(cause))
		state->unstamped = when;
	if (!shows_in_stamp(cause) && cause != CAUSE_SUBNET)
		state->moved = later(state->moved, when);
	/* A bond that returns to its first port has its first stamp again. */
	if (cause == CAUSE_STACK)
		state->moved =
			later(state->moved, later(state->vouched, stay->all->links->settled));
	if (cause >= CAUSE_LINK_DOWN) {
		memset(state->landmarks, 0, sizeof(state->landmarks));
		state->marks = 0;
	}
	stay->all->endings++;
	link_touch(stay->link);
	log_debug("%s: the stay has ended: %s", stay->link->name, causes[cause]);
}

static void end_upwards(struct link *link, enum stay_cause cause, uint64_t when, unsigned depth)
{
	struct link *upper;

	if (link->stay->adopted && when > link->stay->state.unstamped)
		begin_next(link->stay, cause, when);
	if (depth == MAX_STACK_DEPTH)
		return;
	/* A team does not say which port it uses. What that one hears, the team hears too. */
	if (link->master && is_way_out(&link->master->node.facts, &link->node.facts) &&
	    (cause >= CAUSE_LINK_DOWN || !link_is_team(link->master)))
		end_upwards(link->master, cause, when, depth + 1);
	LIST_FOREACH (upper, &link->uppers, among_uppers)
		end_upwards(upper, cause, when, depth + 1);
}

void stay_end(const struct link *link, enum stay_cause cause, uint64_t when)
{
	/* The links above have stamps of their own. */
	if (shows_in_stamp(cause))
		begin_next(link->stay, cause, when);
	else
		end_upwards(link->stay->link, cause, when, 0);
}

bool stay_has_mark(const struct link *link, enum stay_mark mark)
{
	return link->stay->state.marks & mark;
}

void stay_set_mark(const struct link *link, enum stay_mark mark, bool set)
{
	if (set == stay_has_mark(link, mark))
		return;
	link->stay->state.marks ^= mark;
	link_touch(link->stay->link);
}
