/* SPDX-License-Identifier: MIT */
#include "daemon/sources/lldp/neighbours.h"

#include <errno.h>

#include "common/clock.h"
#include "common/log.h"

static void drop(struct neighbours *neighbours, struct neighbour *neighbour)
{
	free(neighbour->data);
	answer_unref(neighbour->answer);
	*neighbour = neighbours->list[--neighbours->count];
}

void neighbours_clear(struct neighbours *neighbours)
{
	while (neighbours->count > 0)
		drop(neighbours, neighbours->list);
	neighbours->endpoints_until = neighbours->crowded_until = 0;
}

/* Two that seemed to share the cable may have been a move there and back. */
static void lapse(struct neighbours *neighbours, struct neighbour *neighbour)
{
	uint64_t heard = neighbour->heard;
	bool counted = heard >= neighbours->moved && neighbour->frame.sender >= SENDER_SWITCH;

	drop(neighbours, neighbour);
	for (size_t i = 0; i < neighbours->count; i++) {
		if (counted && neighbours->list[i].heard > heard)
			neighbours->moved = later(neighbours->moved, neighbours->list[i].heard);
		if (neighbours->count == 1)
			neighbours->list[i].returned = false;
	}
}

bool neighbours_expire(struct neighbours *neighbours, uint64_t now, uint64_t *next)
{
	size_t before = neighbours->count;
	bool crowd_left = neighbours->crowded_until != 0 && neighbours->crowded_until <= now;

	if (crowd_left)
		neighbours->crowded_until = 0;
	if (neighbours->crowded_until != 0)
		*next = earlier(*next, neighbours->crowded_until);
	for (size_t i = neighbours->count; i-- > 0;) {
		if (neighbours->list[i].expires <= now)
			lapse(neighbours, &neighbours->list[i]);
		else
			*next = earlier(*next, neighbours->list[i].expires);
	}
	return crowd_left || neighbours->count != before;
}

bool neighbour_counts(const struct neighbours *neighbours, const struct neighbour *neighbour)
{
	for (size_t i = 0; i < neighbours->count; i++)
		if (!neighbours->list[i].superseded &&
		    neighbours->list[i].heard >= neighbours->moved &&
		    neighbours->list[i].frame.sender > neighbour->frame.sender)
			return false;
	return !neighbour->superseded;
}

bool neighbours_have_med(const struct neighbours *neighbours)
{
	for (size_t i = 0; i < neighbours->count; i++)
		if (neighbours->list[i].frame.sender == SENDER_MED_SWITCH)
			return true;
	return false;
}

/* A shutdown frame has no MED parts, so a sender is known by its identifiers alone. */
static struct neighbour *find(struct neighbours *neighbours, const struct lldp_frame *frame)
{
	for (size_t i = 0; i < neighbours->count; i++)
		if (span_equal(neighbours->list[i].frame.chassis, frame->chassis) &&
		    span_equal(neighbours->list[i].frame.port, frame->port))
			return &neighbours->list[i];
	return NULL;
}

/* A crowd of lesser ones must not keep out the switch that has the location. */
static bool make_room(struct neighbours *neighbours, const struct lldp_frame *frame)
{
	for (size_t i = 0; neighbours->count == MAX_NEIGHBOURS && i < MAX_NEIGHBOURS; i++)
		if (neighbours->list[i].superseded ||
		    neighbours->list[i].frame.sender < frame->sender)
			drop(neighbours, &neighbours->list[i]);
	return neighbours->count < MAX_NEIGHBOURS;
}

static struct neighbour *add(struct neighbours *neighbours, const uint8_t *data, size_t size)
{
	struct neighbour *neighbour = &neighbours->list[neighbours->count];

	*neighbour = (struct neighbour){ .data = malloc(size) };
	if (!neighbour->data)
		return NULL;
	lldp_read(memcpy(neighbour->data, data, size), size, &neighbour->frame);
	neighbours->count++;
	if (neighbour->frame.sender != SENDER_MED_SWITCH)
		return neighbour;

	neighbour->answer = answer_from_frame(&neighbour->frame);
	if (neighbour->answer)
		return neighbour;
	drop(neighbours, neighbour);
	return NULL;
}

bool neighbours_hear(struct neighbours *neighbours, const uint8_t *data, size_t size, uint64_t now)
{
	struct lldp_frame frame;

	lldp_read(data, size, &frame);

	/* Each frame replaces its predecessor whole (IEEE 802.1AB §9.2.7.7.4). */
	struct neighbour *known = find(neighbours, &frame);
	bool is_new = !known, counted = known && neighbour_counts(neighbours, known);
	bool returns = known && neighbours->count > 1 && known->heard < neighbours->moved,
	     returned = known && known->returned;
	uint64_t appeared = known && !known->superseded ? known->appeared : now;
	uint64_t expires = now + frame.ttl * USEC_PER_SEC;
	if (known)
		drop(neighbours, known);

	if (frame.sender == SENDER_ENDPOINT)
		neighbours->endpoints_until = later(neighbours->endpoints_until, expires);
	if (frame.ttl == 0 || frame.sender == SENDER_ENDPOINT)
		return false;
	if (!make_room(neighbours, &frame)) {
		if (frame.sender == SENDER_MED_SWITCH)
			neighbours->crowded_until = later(neighbours->crowded_until, expires);
		return false;
	}

	struct neighbour *latest = add(neighbours, data, size);
	if (!latest) {
		log_failure(-ENOMEM, "keep a switch's frame");
		return false;
	}
	latest->appeared = appeared;
	latest->heard = now;
	latest->expires = expires;
	latest->returned = returned || returns;

	for (struct neighbour *other = neighbours->list; is_new && other < latest; other++)
		if (span_equal(other->frame.chassis, frame.chassis))
			other->superseded = true;

	/*
	 * The others may be left over from before a move, and a switch starts without MED. One that
	 * returns shows a move back. If it does so again, the two share the cable.
	 */
	bool moved = ((is_new && neighbours->count > 1) || (returns && !returned)) &&
		     frame.sender >= SENDER_SWITCH;
	moved = moved || (neighbours->count > 1 && !counted && !returned &&
			  neighbour_counts(neighbours, latest));
	if (moved)
		neighbours->moved = now;
	return moved;
}
