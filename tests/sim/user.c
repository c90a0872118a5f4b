/* SPDX-License-Identifier: MIT */
/* The host's user, who tells the daemon which room this is, and never lies. */
#include <assert.h>
#include <errno.h>

#include "tests/sim/oracle.h"

static struct user {
	struct place_request question; /* its stay is 0 while none is open */
	int room;                      /* that it is about */
	bool told[ROOMS];              /* for good, and by the room's IPv4 gateway */
} user;

void user_reset(void)
{
	user = (struct user){ 0 };
}

bool user_has_told(int room)
{
	return user.told[room];
}

/* A move that nothing has shown leaves the daemon with the other room's gateway. */
static bool can_speak(void)
{
	return has(PLACES) && model.daemon == RUNNING && model.current && !oracle_move_is_unseen();
}

static const struct visit *visit(void)
{
	struct keeper keeper = sources_keeper(&model.current->sources);

	return keeper.calls->visit(keeper.self, NULL);
}

void user_ask(enum manner manner)
{
	if (!can_speak())
		return;

	struct keeper keeper = sources_keeper(&model.current->sources);
	keeper.calls->prepare(keeper.self);
	wait_for(SECONDS(1.5));
	if (!visit() || (has(LLDP) && !*visit()->network.attachment))
		return;

	/* Rooms that look alike are one place, unless the daemon is to see that they may not be. */
	bool one_router = has(ONE_SUBNET) && !has(OWN_ROUTERS) && !has(VIRTUAL_ROUTER);
	user.room = model.room;
	user.question = (struct place_request){
		.stay = visit()->network.stay,
		.name = { (char)('A' + model.room) },
		.once = manner == ONCE || (one_router && !has(WIFI) && !has(LLDP)),
		.whole_network = manner == WHOLE_NETWORK && !one_router,
	};
}

void user_answer(void)
{
	uint8_t address[] = { 2, 'N', 'O', 3, 1, 'A' + user.room, 34, 1, 'S' };
	struct place_request request = user.question;
	struct place_outcome outcome = { 0 };

	if (!can_speak() || request.stay == 0)
		return;

	struct keeper keeper = sources_keeper(&model.current->sources);
	request.content.address = (struct bytes){ address, sizeof(address) };
	user.question.stay = 0;

	int r = keeper.calls->remember(keeper.self, &request, &outcome);
	assert(r == 0 || r == -ESTALE || sim_now < shortage_ends);
	if (r < 0)
		return;
	trace("    remembered: %s, by %s", outcome.name, scope_name(outcome.scope));
	oracle_restate(user.room);
	if (outcome.scope != SCOPE_STAY)
		user.told[user.room] = visit() && after_prefix(visit()->network.gateways[0], "10.");
}
