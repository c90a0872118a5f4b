/* SPDX-License-Identifier: MIT */
#include "daemon/stay/stays.h"

#include <errno.h>

#include "common/bytes.h"
#include "common/clock.h"
#include "common/log.h"
#include "daemon/host/sockets.h"
#include "daemon/stay/landmarks.h"
#include "daemon/stay/note.h"
#include "daemon/stay/peers.h"
#include "daemon/stay/probes.h"

/* A link that has had its carrier just once has been made without one, and got it. */
#define FIRST_CARRIER 2

static enum stay_cause find_ending(const struct stay_state *state, const struct stay_stamp *stamp,
				   bool carrier)
{
	uint32_t changes = stamp->carrier_changes - state->stamp.carrier_changes;

	if (!same_sleep(stamp->sleep, state->stamp.sleep))
		return CAUSE_SLEEP;
	/* A stay begins when the carrier goes. Whatever is heard once it is back is from here. */
	if (!state->carrier && changes <= 1)
		return CAUSE_NONE;
	if (changes != 0)
		return CAUSE_CARRIER;
	if (!same_stamp(stamp, &state->stamp))
		return CAUSE_STACK;
	return carrier ? CAUSE_NONE : CAUSE_LINK_DOWN;
}

static void follow_kernel(struct link *link)
{
	struct stay_state *state = &link->stay->state;

	if (!link->stay->adopted)
		return;

	struct stay_stamp stamp = stay_stamp_of(&link->node, link->all->sleep);
	enum stay_cause cause = find_ending(state, &stamp, link->carrier);
	if (cause != CAUSE_NONE)
		stay_end(link, cause, clock_usec(CLOCK_BOOTTIME));
	if (link->carrier && !state->carrier)
		state->online = clock_usec(CLOCK_BOOTTIME);
	if (!same_stamp(&stamp, &state->stamp))
		state->stamp = stamp;
	state->carrier = link->carrier;
}

/* Containers come and go by the thousand, and their ports have nothing to lose. */
static bool is_worth_a_note(const struct link *link)
{
	return !link->loopback &&
	       !(link->master && is_guest(&link->master->node.facts, &link->node.facts));
}

/* Even with the same index and the same stamp, a new link is another link. */
static uint64_t earliest_birth(const struct stay *stay, uint64_t now)
{
	const struct stay *removed;

	LIST_FOREACH (removed, &stay->all->removed, among_removed)
		if (removed->ifindex == stay->ifindex)
			return now;
	return stay->all->links->settled;
}

static void begin_first(struct stay *stay, uint64_t now)
{
	struct stay_state *state = &stay->state;
	const struct link *link = stay->link;

	/* The low bits count the link's stays. */
	state->id = ((uint64_t)random_number() << 31 ^ (uint64_t)random_number() << 20) + 1;
	state->begun_by[CAUSE_NEW_LINK] = state->id;
	state->stamp = stay_stamp_of(&link->node, link->all->sleep);
	state->carrier = link->carrier;
	state->online = now;
	if (state->stamp.carrier_changes > FIRST_CARRIER ||
	    !same_sleep(state->stamp.sleep, (struct sleep){ 0, 1 }) || !link_is_cable(link))
		state->began = now;
}

static uint64_t began_of(const struct link *link, uint64_t now)
{
	return link->stay->adopted ? link->stay->state.began : now;
}

static void adopt(struct stay *stay)
{
	uint64_t now = clock_usec(CLOCK_BOOTTIME);
	struct link *link = stay->link;

	begin_first(stay, now);
	stay->adopted = true;
	if (stay->all->links->settled != 0) {
		stay->state.began = 0;
		stay_end(link, CAUSE_NEW_LINK, earliest_birth(stay, now));
		if (link->node.lower) /* whose switch it may believe */
			stay->state.began =
				began_of(CONTAINER_OF(link->node.lower, struct link, node), now);
		return;
	}
	if (!is_worth_a_note(link))
		return;

	int r = stay_note_read(stay);
	if ((r < 0 && r != -ENOENT) || stay_note_write(stay) < 0)
		stay_end(link, CAUSE_UNRECORDED, now);
	FOR_EACH_FAMILY (family)
		if (!ip_is_zero(stay->state.gateways[family]))
			link->next_hop[family] = stay->state.gateways[family];
	follow_kernel(link);
	landmarks_survey(stay, stay->state.vouched);
}

static void follow_access_point(struct stay *stay)
{
	const struct access_point *point = &stay->link->access_point;

	if (point->changed == stay->access_point_seen)
		return;
	stay->access_point_seen = point->changed;

	struct peer *peers = point->count > 0 ? calloc(point->count, sizeof(*peers)) : NULL;
	for (size_t i = 0; peers && i < point->count; i++) {
		peers[i].is_access_point = true;
		peers[i].appeared = point->changed;
		peers[i].heard = NEVER;
		format_mac(peers[i].id, point->addresses[i]);
	}
	if (!peers && point->count > 0)
		stay_end(stay->link, CAUSE_ACCESS_POINT, point->changed);
	stay_report_peers(stay->link, peers, point->count);
}

static void free_removed(struct stays *stays)
{
	while (!LIST_EMPTY(&stays->removed)) {
		struct stay *stay = LIST_FIRST(&stays->removed);

		LIST_REMOVE(stay, among_removed);
		free(stay);
	}
}

bool stays_survey(struct stays *stays)
{
	struct link *link, *first = NULL;

	/* Links that are touched meanwhile join the list in front. */
	while (first != LIST_FIRST(&stays->links->changed)) {
		first = LIST_FIRST(&stays->links->changed);
		LIST_FOREACH (link, &stays->links->changed, among_changed) {
			follow_access_point(link->stay);
			if (!link->stay->adopted)
				adopt(link->stay);
		}
		LIST_FOREACH (link, &stays->links->changed, among_changed)
			landmarks_survey(link->stay, 0);
	}
	free_removed(stays);

	bool any = stays->surveyed != stays->endings;
	stays->surveyed = stays->endings;
	return any;
}

static void take_note(struct stay *stay)
{
	FOR_EACH_FAMILY (family)
		stay->state.gateways[family] = gateway_of(stay->link, family);
	if (!is_worth_a_note(stay->link) && stay->noted == 0)
		return;

	int r = stay_note_write(stay);
	stay->all->retry = loop_retry_later(stay->all->loop, r) ?: stay->all->retry;
}

uint64_t stays_settle(struct stays *stays, uint64_t now)
{
	struct link *link;

	if (loop_retry_is_due(stays->loop, &stays->retry))
		FOR_EACH_ROW (struct link, any, &stays->links->table)
			take_note(any->stay);
	LIST_FOREACH (link, &stays->links->changed, among_changed)
		take_note(link->stay);
	return probes_update(stays, now);
}

static int on_added(struct link_observer *observer, struct link *link)
{
	link->stay = calloc(1, sizeof(*link->stay));
	if (!link->stay)
		return -ENOMEM;
	link->stay->all = CONTAINER_OF(observer, struct stays, observer);
	link->stay->link = link;
	link->stay->ifindex = link->row.ifindex;
	return 0;
}

static void detach(struct link *link)
{
	struct stay *stay = TAKE(link->stay);

	probes_forget(stay);
	free(TAKE(stay->peers));
	stay->link = NULL;
	LIST_INSERT_HEAD(&stay->all->removed, stay, among_removed);
}

static void on_removed(struct link *link)
{
	stay_note_drop(link->stay);
	detach(link);
}

struct stays *stays_new(struct loop *loop, struct links *links)
{
	struct stays *stays = calloc(1, sizeof(*stays));

	if (!stays)
		return NULL;
	stays->observer = (struct link_observer){ on_added, follow_kernel, on_removed };
	stays->loop = loop;
	stays->links = links;
	links->observer = &stays->observer;
	return stays;
}

void stays_free(struct stays *stays)
{
	if (!stays)
		return;
	FOR_EACH_ROW (struct link, link, &stays->links->table)
		detach(link);
	stays->links->observer = NULL;
	free_removed(stays);
	probes_close(stays);
	free(stays);
}
