/* SPDX-License-Identifier: MIT */
#include "daemon/sources/lldp/clearance.h"

#include "common/clock.h"
#include "daemon/host/dcb.h"

/* Agents send a frame each second as the carrier comes, and then each 30 (IEEE 802.1AB §9.2.5). */
#define AFTER_A_SWITCH (2 * USEC_PER_SEC)
#define IN_SILENCE (4 * USEC_PER_SEC)
#define WHOLE_INTERVAL (31 * USEC_PER_SEC)

void clearance_begin(struct clearance *clearance, const struct link *link, bool from_carrier,
		     uint64_t now)
{
	/* The first frames may be read before the news of the carrier. */
	bool goes_on = from_carrier && clearance->began == 0;

	*clearance = (struct clearance){
		.began = link->carrier ? now : 0,
		.from_carrier = from_carrier,
		.had_dcbx = clearance->had_dcbx,
		.switch_heard = goes_on && clearance->switch_heard,
		.watch_until = stay_has_mark(link, MARK_FREE_FOR_LLDP) ? 0 : now + WHOLE_INTERVAL,
		.other_agent_until = goes_on ? clearance->other_agent_until : 0,
	};
}

void clearance_look_again(struct clearance *clearance, uint64_t now)
{
	clearance->watch_until = now + WHOLE_INTERVAL;
	if (clearance->other_agent_until == NEVER)
		clearance->other_agent_until = clearance->watch_until;
}

void clearance_hear(struct clearance *clearance, const struct link *link,
		    const struct lldp_frame *frame, bool outgoing, uint64_t now)
{
	if (frame->has_dcbx)
		stay_set_mark(link, MARK_USES_DCBX, true);
	if (!outgoing) {
		clearance->switch_heard = clearance->switch_heard || frame->sender >= SENDER_SWITCH;
		return;
	}
	stay_set_mark(link, MARK_FREE_FOR_LLDP, false);
	clearance->other_agent_until = now + frame->ttl * USEC_PER_SEC;
}

/* A team sends by whichever port it likes. */
static bool uses_dcbx(const struct link *link)
{
	const struct link_node *port;

	LIST_FOREACH (port, &link->node.ports, among_ports)
		if (stay_has_mark(CONTAINER_OF(port, const struct link, node), MARK_USES_DCBX))
			return true;
	return stay_has_mark(link, MARK_USES_DCBX);
}

static int ask_cards(const struct link *link)
{
	const struct link_node *port;
	int r = dcb_card_runs_agent(link->name);

	LIST_FOREACH (port, &link->node.ports, among_ports)
		r = r != 0 ? r : dcb_card_runs_agent(port->facts.name);
	return r;
}

/* A switch may not have noticed a short loss of the carrier, and so not speak at once. */
static uint64_t listening_ends(const struct clearance *clearance)
{
	return clearance->began + (!clearance->from_carrier  ? WHOLE_INTERVAL
				   : clearance->switch_heard ? AFTER_A_SWITCH
				   : clearance->had_dcbx     ? WHOLE_INTERVAL
							     : IN_SILENCE);
}

enum verdict clearance_update(struct clearance *clearance, const struct link *link, uint64_t now,
			      uint64_t *next)
{
	if (uses_dcbx(link)) {
		clearance->had_dcbx = true;
		return VERDICT_DCBX;
	}
	if (clearance->began == 0)
		return VERDICT_LISTENING;

	if (now < clearance->watch_until)
		*next = earlier(*next, clearance->watch_until);
	else if (clearance->other_agent_until > clearance->watch_until)
		clearance->other_agent_until = NEVER;
	if (now < clearance->other_agent_until) {
		*next = earlier(*next, clearance->other_agent_until);
		return VERDICT_OTHER_AGENT;
	}

	if (!stay_has_mark(link, MARK_FREE_FOR_LLDP) && now < listening_ends(clearance)) {
		*next = earlier(*next, listening_ends(clearance));
		return VERDICT_LISTENING;
	}
	if (!clearance->card_asked) {
		int r = ask_cards(link);

		if (r < 0) {
			*next = earlier(*next, now + IN_SILENCE);
			return VERDICT_LISTENING;
		}
		clearance->has_firmware_agent = r > 0;
		clearance->card_asked = true;
	}
	if (clearance->has_firmware_agent)
		return VERDICT_FIRMWARE;
	clearance->had_dcbx = false;
	stay_set_mark(link, MARK_FREE_FOR_LLDP, true);
	return VERDICT_CLEAR;
}

bool clearance_needs_watch(const struct clearance *clearance, const struct link *link, uint64_t now)
{
	return !uses_dcbx(link) && (clearance->began == 0 || now < clearance->watch_until);
}
