/* SPDX-License-Identifier: MIT */
#include "tests/sim/oracle.h"

#define NOWHERE (-1)
#define TTL SECONDS(121)
#define DAY SECONDS(86400)

/* What docs/networks.md and docs/lldp.md promise. */
#define PROMPT SECONDS(1.5)
#define PROMPT_SWITCH SECONDS(3)
#define PROMPT_MED_SWITCH SECONDS(6)
#define LLDP_INTERVAL SECONDS(31)
#define BURST 6
#define PACKET_INTERVAL SECONDS(3)
#define REST SECONDS(60)

enum offer {
	BY_DHCPV4,
	BY_DHCPV6,
	BY_HOOK,
	BY_SWITCH,
	BY_PORT_ROW,
	BY_PLACE,
	BY_SUBNET_ROW,
	OFFERS,
};

const char *broken, *only_promises = "";

static struct oracle {
	uint64_t left[ROOMS]; /* when the host was last there */
	uint64_t restated[ROOMS + 1];
	uint64_t last_sign, last_unseen_move, last_carrier, started, last_lease, last_seen_lease;
	uint64_t last_trouble; /* with the server, or descriptors */
	uint64_t trouble_began;

	/* What a watchful daemon has seen since the last ending that the kernel counts. */
	int subnet, access_point, last_switch;
	uint64_t switch_heard[ROOMS];
	bool switch_returned[ROOMS];
	bool client_seen;

	uint64_t due[OFFERS]; /* 0 while nothing is on offer */
	uint64_t edit_due;
	struct {
		uint64_t limit_full_at, last, gap;
		uint32_t transaction;
	} requests[FAMILIES];

	int served;
	bool no_loss;
	unsigned listed_before; /* a bit for each room */
	uint64_t no_gain_since; /* or 0 */
} oracle;

static void require(bool kept, const char *promise)
{
	if (kept || broken || !strstr(promise, only_promises))
		return;
	trace("BROKEN: %s", promise);
	broken = promise;
}

static void forget_landmarks(void)
{
	oracle.subnet = oracle.access_point = oracle.last_switch = NOWHERE;
	memset(oracle.switch_returned, 0, sizeof(oracle.switch_returned));
}

void oracle_reset(void)
{
	broken = NULL;
	oracle = (struct oracle){ .served = NOWHERE, .edit_due = NEVER };
	forget_landmarks();
}

/* ---- Which rooms the host may be in, for all that it can see ---- */

void oracle_move(int room)
{
	if (room != model.room)
		oracle.left[model.room] = oracle.last_unseen_move = sim_now;
}

static void show_sign(uint64_t when)
{
	oracle.last_sign = later(oracle.last_sign, when);
	memset(oracle.due, 0, sizeof(oracle.due));
}

void oracle_show_ending(void)
{
	show_sign(++sim_now);
	forget_landmarks();
	if (!has(BOND)) /* whose other port keeps its carrier */
		memset(oracle.switch_heard, 0, sizeof(oracle.switch_heard));
	oracle.last_unseen_move = 0;
	oracle.last_carrier = sim_now;
}

static bool may_be_in(int room)
{
	return room == model.room || oracle.left[room] > oracle.last_sign;
}

bool oracle_move_is_unseen(void)
{
	for (int room = 0; room < ROOMS; room++)
		if (oracle.left[room] > oracle.last_sign)
			return true;
	return false;
}

static bool daemon_is_well(void)
{
	return model.daemon == RUNNING && model.current && oracle.last_trouble + REST < sim_now;
}

/* A switch that returns a second time within its TTL looks like one of two on the same cable. */
void oracle_show_switch(void)
{
	int room = model.room;
	bool known = oracle.switch_heard[room] != 0 && sim_now < oracle.switch_heard[room] + TTL;

	oracle_restate(room);
	if (model.daemon == STOPPED)
		return;
	if (oracle.last_switch != NOWHERE && oracle.last_switch != room && daemon_is_well() &&
	    !(known && oracle.switch_returned[room]))
		show_sign(sim_now);
	if (known && oracle.last_switch != room)
		oracle.switch_returned[room] = true;
	oracle.last_switch = daemon_is_well() ? room : NOWHERE;
	oracle.switch_heard[room] = sim_now;
}

void oracle_show_access_point(void)
{
	oracle_restate(model.room);
}

void oracle_restate(int room)
{
	oracle.restated[room] = sim_now;
}

/* The kernel dates an address to a hundredth of a second. */
static void look_around(void)
{
	int subnet = client_subnet();

	if (!model.carrier)
		return;
	if (has(WIFI) && oracle.access_point != NOWHERE && oracle.access_point != model.room)
		show_sign(sim_now);
	oracle.access_point = model.room;

	if (subnet < 0 || subnet == oracle.subnet)
		return;
	if (oracle.subnet != NOWHERE && kernel_address_since(host_address(oracle.subnet)) != 0)
		return;
	if (oracle.subnet != NOWHERE)
		show_sign(kernel_address_since(host_address(subnet)) - SECONDS(0.01));
	oracle.subnet = subnet;
}

void oracle_show_lease(bool first)
{
	oracle_restate(model.room);
	oracle.last_lease = sim_now;
	if (first && daemon_is_well()) {
		oracle.client_seen = true;
		oracle.last_seen_lease = sim_now;
	}
	if (model.client != UDHCPC || has(ASKS))
		oracle_show_refresh();
}

void oracle_show_edit(void)
{
	oracle.edit_due = sim_now + DAY + REST;
}

void oracle_show_refresh(void)
{
	if (oracle.edit_due != NEVER && daemon_is_well())
		oracle.edit_due = earlier(oracle.edit_due, sim_now + 4 * PACKET_INTERVAL);
}

void oracle_show_start(bool restarted)
{
	oracle.started = sim_now;
	memset(oracle.due, 0, sizeof(oracle.due));
	FOR_EACH_FAMILY (family)
		oracle.requests[family].transaction = 0;
	if (restarted && oracle.last_trouble + REST > sim_now)
		oracle.client_seen = false; /* its note may not have been written */
	if (restarted)
		memset(oracle.requests, 0, sizeof(oracle.requests));
}

/* ---- What is served ---- */

static char element_of(const struct answer *answer, unsigned catype)
{
	const civic_element *element;

	for (size_t i = 0; (element = civic_address_element(answer->address, i)); i++)
		if (civic_element_catype(element) == catype)
			return *civic_element_value(element);
	return 0;
}

static const struct answer *served_answer(void)
{
	return model.current ? model.current->chosen.answer : NULL;
}

static bool is_from(const struct answer *answer, const char *source)
{
	return answer && streq(answer->kind->name, source);
}

void oracle_check_pass(void)
{
	const struct answer *answer = served_answer();
	int room = answer ? element_of(answer, 3) - 'A' : NOWHERE;
	bool warned = answer && answer->warning_count > 0;

	if (room != oracle.served)
		trace("    served: %c (%s)", answer ? 'A' + room : '-',
		      answer ? answer->kind->name : "none");
	oracle.served = room;
	look_around();

	if (room == ROOMS)
		require(warned,
			"the place of another subnet on the wire is served without a warning");
	else if (answer)
		require(may_be_in(room), "another room's place is served");
	if (has(RESERVED) && is_from(answer, "dhcpv4") && !warned &&
	    (oracle.client_seen || model.client == NETWORKD) && client_subnet() >= 0)
		require(element_of(answer, 28), "a reserved desk has become the subnet's place");

	require(!oracle.no_loss || room == model.room, "what is no move has cost the place");
	if (oracle.no_gain_since != 0 && room >= 0 && !(oracle.listed_before >> room & 1) &&
	    room != model.room)
		require(oracle.restated[room] >= oracle.no_gain_since,
			"a location has come back that the network has not restated");
}

static bool is_calm(void)
{
	return daemon_is_well() && model.carrier && model.server_up && !oracle_move_is_unseen() &&
	       (oracle.last_unseen_move == 0 || oracle.last_unseen_move + 2 * TTL < sim_now);
}

void oracle_expect_no_loss(bool expected)
{
	oracle.no_loss = expected && is_calm() && oracle.served == model.room &&
			 client_subnet() == subnet_of(model.room);
}

void oracle_expect_no_gain(bool expected)
{
	AUTO_FREE struct candidate *list = NULL;
	size_t count = 0;

	if (expected && list_candidates(&model.current->world, &list, &count) < 0)
		abort();
	oracle.listed_before = 0;
	for (size_t i = 0; i < count && list[i].standing == STANDING_USABLE; i++)
		oracle.listed_before |= 1U << (unsigned)(element_of(list[i].answer, 3) - 'A') % 32;
	oracle.no_gain_since = expected ? sim_now : 0;
}

/* ---- What is sent ---- */

void oracle_count_request(enum family family, uint32_t transaction)
{
	__typeof__(*oracle.requests) *sent = &oracle.requests[family];
	uint64_t gap = transaction == sent->transaction ? sim_now - sent->last : 0;

	trace("    sent: %s", family == IPV4 ? "DHCPINFORM" : "Information-request");
	require(daemon_asks(), "a server is asked although that is turned off");
	require(sent->limit_full_at <= sim_now + (BURST - 1) * PACKET_INTERVAL + SECONDS(0.01),
		"more requests are sent than the limit allows");
	require(gap == 0 || gap >= earlier(later(SECONDS(0.99), sent->gap * 3 / 4), SECONDS(13)),
		"an unanswered request is repeated without backing off");
	*sent = (__typeof__(*sent)){ later(sent->limit_full_at, sim_now) + PACKET_INTERVAL, sim_now,
				     gap, transaction };
}

void oracle_count_announcement(int ifindex)
{
	trace("    sent: LLDP");
	require(daemon_asks() && !has(LISTEN), "LLDP is sent although that is turned off");
	require(!has(DCBX) && !has(FIRMWARE), "a port that uses DCBX has seen a frame");
	require(ifindex == kernel_cable() || model.daemon != RUNNING, "a bond's spare has spoken");
}

/* ---- What arrives ---- */

static uint64_t request_delay(enum family family)
{
	bool awaits_manager = model.client == NETWORKD && (family == IPV6 || has(NO_LEASE_FILE));
	bool limited = oracle.requests[family].limit_full_at + SECONDS(0.01) >
		       sim_now + (BURST - 2) * PACKET_INTERVAL;

	/* A late server is never kept waiting longer than it has kept the host. */
	return PROMPT + (limited ? 2 * PACKET_INTERVAL : 0) +
	       (oracle.trouble_began ? (sim_now - oracle.trouble_began) * 12 / 10 + PROMPT : 0) +
	       (awaits_manager ? SECONDS(5) : 0);
}

static uint64_t switch_delay(bool waits)
{
	if (oracle.last_carrier > oracle.started && sim_now < oracle.last_carrier + SECONDS(0.1))
		return waits ? PROMPT_MED_SWITCH : PROMPT_SWITCH;
	return waits ? LLDP_INTERVAL + 2 * PROMPT_MED_SWITCH : LLDP_INTERVAL;
}

static bool only_this_switch_is_known(void)
{
	for (int room = 0; room < ROOMS; room++)
		if (room != model.room && oracle.switch_heard[room] != 0 &&
		    sim_now < oracle.switch_heard[room] + TTL)
			return false;
	return true;
}

/* How long the place may take by that way from now, or 0 if it is not on offer. */
static uint64_t delay_of(enum offer offer)
{
	bool at_home = client_subnet() == subnet_of(model.room);
	bool steady = oracle.last_unseen_move == 0;
	bool speaks = daemon_asks() && !has(LISTEN) && !has(DCBX) && !has(FIRMWARE);

	switch (offer) {
	case BY_DHCPV4:
		return daemon_asks() && model.server_up && at_home && !has(NO_OPTION) &&
				       (!has(SHARED) ||
					(steady && oracle.last_seen_lease > oracle.last_sign))
			       ? request_delay(IPV4)
			       : 0;
	case BY_DHCPV6:
		return daemon_asks() && model.server_up && has(STATELESS) ? request_delay(IPV6) : 0;
	case BY_HOOK:
		return has(ASKS) && !has(NO_OPTION) && !daemon_asks() && steady && at_home &&
				       model.server_up &&
				       oracle.last_seen_lease > oracle.last_sign &&
				       oracle.trouble_began == 0
			       ? PROMPT
			       : 0;
	case BY_SWITCH:
		return has(MED) && (!has(MED_WAITS) || speaks) && only_this_switch_is_known()
			       ? switch_delay(has(MED_WAITS))
			       : 0;
	case BY_PLACE:
		if (!user_has_told(model.room) || !at_home || !steady ||
		    !same_ip(kernel_gateway(IPV4), gateway_address(subnet_of(model.room))))
			return 0;
		return !has(LLDP) ? PROMPT : only_this_switch_is_known() ? switch_delay(false) : 0;
	case BY_PORT_ROW:
		if (!has(PORT_ROWS) || has(WIFI))
			return has(PORT_ROWS) ? PROMPT : 0;
		return has(LLDP) && only_this_switch_is_known() ? switch_delay(false) : 0;
	default:
		if (!has(SUBNET_ROWS) || has(SLAAC))
			return has(SUBNET_ROWS) && steady ? PROMPT : 0;
		return !has(ONE_SUBNET) && at_home && steady &&
				       same_ip(kernel_gateway(IPV4), gateway_address(model.room))
			       ? PROMPT
			       : 0;
	}
}

static void note_trouble(void)
{
	if (sim_now < shortage_ends)
		oracle.last_trouble = shortage_ends;
	if ((!model.server_up || sim_now < shortage_ends) && oracle.trouble_began == 0)
		oracle.trouble_began = sim_now;
}

uint64_t oracle_check_time(void)
{
	const struct answer *answer = served_answer();
	bool able = daemon_is_well() && model.carrier && !oracle_move_is_unseen();
	uint64_t next = NEVER;

	note_trouble();
	for (enum offer offer = 0; offer < OFFERS; offer++) {
		uint64_t delay = able ? delay_of(offer) : 0;

		/* A place that has come, and then goes for a reason, has its time again. */
		if (delay == 0 || oracle.served == model.room || oracle.served == ROOMS)
			oracle.due[offer] = 0;
		else if (oracle.due[offer] == 0)
			oracle.due[offer] = sim_now + delay;
		if (oracle.due[offer] != 0) {
			require(sim_now < oracle.due[offer],
				"a place on offer has not arrived in time");
			next = sim_now < oracle.due[offer] ? earlier(next, oracle.due[offer])
							   : next;
		}
	}

	if (!able || !model.server_up || !daemon_asks() || oracle.trouble_began != 0)
		oracle.edit_due = NEVER;
	if (sim_now >= oracle.edit_due && is_from(answer, "dhcpv4") && answer->warning_count == 0)
		require(element_of(answer, 27) == 'a' + (int)model.server_edits % 26,
			"a change on the server has not arrived");
	if (is_from(answer, "site") && daemon_is_well() &&
	    sim_now > later(model.table_edited, oracle.started) + PROMPT)
		require(element_of(answer, 27) == 'a' + (int)model.table_edits % 26,
			"a change to the table has not arrived");
	if (is_calm() && (oracle.client_seen || model.client == STATIC) && client_subnet() >= 0 &&
	    sim_now >
		    later(later(oracle.last_sign, oracle.started), oracle.last_lease) + 2 * REST &&
	    oracle.trouble_began == 0 && !has(MED_WAITS))
		require(!sockets_see_outgoing(TOP) && !sockets_see_outgoing(kernel_cable()),
			"outgoing packets are watched at rest");
	return broken ? NEVER : next;
}
