/* SPDX-License-Identifier: MIT */
#include "daemon/sources/lldp/announcer.h"

/* IEEE 802.1AB §9.2.5's defaults. */
#define TTL 120
#define FAST_INTERVAL USEC_PER_SEC
#define INTERVAL (30 * USEC_PER_SEC)

#define PROMPT_ANSWER (100 * USEC_PER_MSEC)

/*
 * A switch answers a new neighbour at once, and a known one in its own time. So if the fast frames
 * draw nothing, we send a shutdown frame and come back. lldpd needs a second to forget us.
 */
enum {
	STEP_FAST = 0,
	STEP_LEAVE = 4,
	STEP_RETURN,
	STEP_STEADY,
};
#define ABSENCE (1500 * USEC_PER_MSEC)

void announcer_solicit(struct announcer *announcer)
{
	if (announcer->step < STEP_STEADY)
		return;
	announcer->step = announcer->answered ? STEP_LEAVE : STEP_FAST;
	announcer->answered = false;
	announcer->next_step = announcer->last_sent + FAST_INTERVAL;
}

bool announcer_awaits(const struct announcer *announcer, uint64_t now)
{
	return !announcer->answered && now < announcer->answer_due;
}

uint64_t announcer_next(const struct announcer *announcer, uint64_t now)
{
	uint64_t next = announcer->med_class != 0 ? announcer->next_step : NEVER;

	return announcer_awaits(announcer, now) ? earlier(next, announcer->answer_due) : next;
}

static void stay_if_answered(struct announcer *announcer)
{
	if (announcer->step == STEP_LEAVE && announcer->answered) {
		announcer->step = STEP_STEADY;
		announcer->next_step = announcer->last_sent + INTERVAL;
	}
}

bool announcer_step(struct announcer *announcer, uint8_t med_class, uint64_t now, uint8_t *ttl)
{
	if (announcer->med_class != med_class) {
		announcer->med_class = med_class;
		announcer->step = STEP_FAST;
		announcer->next_step = announcer->last_sent + FAST_INTERVAL;
	}
	stay_if_answered(announcer);
	if (med_class == 0 || now < announcer->next_step)
		return false;

	*ttl = announcer->step == STEP_LEAVE ? 0 : TTL;
	announcer->last_sent = now;
	if (announcer->step == STEP_FAST)
		announcer->answer_due = now + PROMPT_ANSWER;
	announcer->next_step = now + (announcer->step < STEP_LEAVE    ? FAST_INTERVAL
				      : announcer->step == STEP_LEAVE ? ABSENCE
								      : INTERVAL);
	if (announcer->step < STEP_STEADY)
		announcer->step++;
	stay_if_answered(announcer);
	return true;
}
