/* SPDX-License-Identifier: MIT */
/* What can happen, and the running of a story. The host starts in room A. */
#include <assert.h>
#include <signal.h>

#include "daemon/manager.h"
#include "tests/sim/oracle.h"
#include "tests/sim/story.h"

#define SECOND_SUBNET 200

struct model model;

static struct run {
	const struct story *story;
	size_t next;
	enum daemon_state after_next; /* what the daemon is during the next event */
	bool restarting, vpn;
	int second_subnet, slow_room;
	uint64_t random;
} run;

uint32_t sim_random(void) REPLACES(random_number);
uint32_t sim_random(void)
{
	return next_random(&run.random);
}

static bool daemon_runs(void)
{
	return model.daemon == RUNNING && model.current;
}

/* Does what is due now, and returns when the daemon or the oracle next has something to do. */
static uint64_t run_daemon(void)
{
	if (!daemon_runs())
		return oracle_check_time();
	sim_dispatch();
	return earlier(sim_next_timer(), oracle_check_time());
}

void pause_for(uint64_t duration)
{
	for (uint64_t end = sim_now + duration, next = run_daemon(); sim_now < end;
	     next = run_daemon())
		sim_now = later(sim_now, earlier(next, end));
}

void wait_for(uint64_t duration)
{
	for (uint64_t end = sim_now + duration, next = run_daemon(); sim_now < end && !broken;
	     next = run_daemon()) {
		next = earlier(earlier(next, end), earlier(client_due(), kernel_due()));
		sim_now = later(sim_now, earlier(next, earlier(switches_due(), routers_due())));
		if (client_due() <= sim_now)
			client_step();
		if (kernel_due() <= sim_now) {
			kernel_step();
			oracle_show_start(
				false); /* a lingering subnet has turned out to be replaced */
		}
		if (switches_due() <= sim_now)
			switches_step();
		if (routers_due() <= sim_now)
			routers_advertise();
	}
}

/* ---- Moves ---- */

static void go_to(uint32_t room)
{
	oracle_move((int)room);
	model.room = (int)room;
}

static void lose_carrier(bool counted)
{
	bool seen = model.carrier && (counted || model.daemon == RUNNING || model.daemon == FROZEN);

	kernel_set_carrier(false, counted);
	if (seen)
		oracle_show_ending();
	client_follow_carrier();
}

static void gain_carrier(bool counted, bool seen)
{
	kernel_set_carrier(true, counted);
	if (seen)
		oracle_show_ending();
	switches_meet(true);
	pause_for(0);
	routers_advertise();
	client_follow_carrier();
}

static void plug(uint32_t room)
{
	lose_carrier(true);
	wait_for(SECONDS(1));
	go_to(room);
	gain_carrier(true, true);
}

static void blip(UNUSED uint32_t nothing)
{
	plug((uint32_t)model.room);
}

static void unplug(UNUSED uint32_t nothing)
{
	lose_carrier(true);
}

/* The link is set down and up again, on a driver that does not count that. */
static void toggle(uint32_t room)
{
	if (!model.carrier)
		return;
	lose_carrier(false);
	wait_for(SECONDS(1));
	go_to(room);
	gain_carrier(false, model.daemon == RUNNING || model.daemon == FROZEN);
}

/* The carrier stays: a roam, or a desk switch whose uplink is plugged in elsewhere. */
static void slide(uint32_t room)
{
	if ((int)room == model.room)
		return;
	go_to(room);
	switches_meet(false);
	kernel_roam();
	oracle_show_access_point();
}

static void fail_over(uint32_t room)
{
	/* Two that the daemon does not see undo each other. */
	if (!has(BOND) || !model.carrier || model.daemon != RUNNING)
		return;
	go_to(room);
	kernel_fail_over();
	oracle_show_ending();
	oracle_show_start(false); /* the other switch has had its carrier all along */
	switches_meet(false);
}

static void sleep_until_in(uint32_t room)
{
	go_to(room);
	sim_now += SECONDS(20);
	sim_asleep += SECONDS(20);
	oracle_show_ending();
	oracle_show_start(false);
	switches_meet(false);
	kernel_roam();
	if (model.current) /* the wall clock jumps */
		loop_changed(model.current->world.host.access_points.loop);
}

/* With the same index, MAC address and count of carrier changes. */
static void remake(uint32_t room)
{
	if (has(BOND) || !model.carrier || (model.daemon != RUNNING && model.daemon != FROZEN))
		return;
	go_to(room);
	kernel_remake_link();
	client_lose_link();
	oracle_show_ending();
	oracle_show_start(true);
	switches_meet(true);
	pause_for(SECONDS(0.1));
	run.second_subnet = 0;
	routers_advertise();
	client_start();
}

/* ---- The client ---- */

static void renew(UNUSED uint32_t nothing)
{
	oracle_expect_no_loss(true);
	client_renew(NULL);
}

static void move_during_hook(void)
{
	if (run.slow_room == 0)
		plug((uint32_t)(model.room + 1) % ROOMS);
	else
		slide((uint32_t)(model.room + run.slow_room) % ROOMS);
	wait_for(SECONDS(20));
}

/* The host moves while an earlier exit hook runs: with a loss of carrier, or one of two without. */
static void slow_hook(uint32_t way)
{
	run.slow_room = (int)way;
	if (model.client == DHCLIENT)
		client_renew(move_during_hook);
}

static void by_hand(UNUSED uint32_t nothing)
{
	client_start_by_hand();
}

static void stored_lease(UNUSED uint32_t nothing)
{
	model.server_up = false;
	client_use_stored_lease();
}

/* ---- What is no move ---- */

static void stop_or_start_server(UNUSED uint32_t nothing)
{
	model.server_up = !model.server_up;
}

static void edit_server(UNUSED uint32_t nothing)
{
	model.server_edits++;
	oracle_show_edit();
}

static void edit_table(UNUSED uint32_t nothing)
{
	oracle_expect_no_loss(true);
	model.table_edits++;
	model.table_edited = sim_now;
	write_table();
}

static void vpn(UNUSED uint32_t nothing)
{
	oracle_expect_no_loss(true);
	kernel_set_vpn(run.vpn = !run.vpn);
}

/* A static address beside a lease is swapped for one in another subnet. */
static void second_subnet(UNUSED uint32_t nothing)
{
	if (model.client == STATIC || model.client == UDHCPC || client_subnet() < 0)
		return;
	oracle_expect_no_loss(true);
	kernel_drop_address(host_address(SECOND_SUBNET + run.second_subnet % 2));
	kernel_put_address(IPV4, host_address(SECOND_SUBNET + ++run.second_subnet % 2), 0);
}

static void refresh(UNUSED uint32_t nothing)
{
	if (!daemon_runs())
		return;
	oracle_expect_no_loss(true);
	oracle_show_refresh();
	sources_refresh(&model.current->sources, NULL);
}

static void pass_time(uint32_t seconds)
{
	wait_for(SECONDS(seconds));
}

/* ---- The user ---- */

static void here(UNUSED uint32_t nothing)
{
	user_ask(PLAINLY);
	user_answer();
}

static void here_once(UNUSED uint32_t nothing)
{
	user_ask(ONCE);
	user_answer();
}

static void here_whole(UNUSED uint32_t nothing)
{
	user_ask(WHOLE_NETWORK);
	user_answer();
}

/* The host is carried off while the form is open. */
static void here_late(uint32_t room)
{
	user_ask(PLAINLY);
	plug(room);
	wait_for(SECONDS(2));
	user_answer();
}

/* ---- The daemon ---- */

static void reload(UNUSED uint32_t nothing)
{
	if (!daemon_runs())
		return;
	oracle_expect_no_loss(true);
	oracle_expect_no_gain(true);
	sim_raise(SIGHUP);
}

static void overflow(UNUSED uint32_t nothing)
{
	if (!daemon_runs())
		return;
	oracle_expect_no_loss(true);
	oracle_expect_no_gain(true);
	kernel_overflow();
}

static void stop(UNUSED uint32_t nothing)
{
	model.daemon = STOPPED;
}

static void start(UNUSED uint32_t nothing)
{
	model.daemon = RUNNING;
}

static void restart(UNUSED uint32_t nothing)
{
	if (!daemon_runs())
		return;
	oracle_expect_no_gain(true);
	run.restarting = true;
}

static void kill_and_restart(UNUSED uint32_t nothing)
{
	restart(0);
	model.killed = run.restarting;
}

static void freeze(UNUSED uint32_t nothing)
{
	run.after_next = FROZEN;
}

static void deafen(UNUSED uint32_t nothing)
{
	run.after_next = DEAF;
}

static void shortage(UNUSED uint32_t nothing)
{
	if (daemon_runs())
		shortage_ends = sim_now + SECONDS(8);
}

const struct event_type event_types[] = {
	{ "wait", TAKES_SECONDS, 18, pass_time },
	{ "plug", TAKES_ROOM, 9, plug },
	{ "slide", TAKES_ROOM, 12, slide },
	{ "blip", TAKES_NOTHING, 4, blip },
	{ "unplug", TAKES_NOTHING, 1, unplug },
	{ "toggle", TAKES_ROOM, 2, toggle },
	{ "failover", TAKES_ROOM, 4, fail_over },
	{ "sleep", TAKES_ROOM, 3, sleep_until_in },
	{ "remake", TAKES_ROOM, 1, remake },
	{ "renew", TAKES_NOTHING, 9, renew },
	{ "slow-hook", TAKES_ROOM, 2, slow_hook },
	{ "by-hand", TAKES_NOTHING, 4, by_hand },
	{ "stored-lease", TAKES_NOTHING, 1, stored_lease },
	{ "server", TAKES_NOTHING, 4, stop_or_start_server },
	{ "edit-server", TAKES_NOTHING, 3, edit_server },
	{ "edit-table", TAKES_NOTHING, 2, edit_table },
	{ "vpn", TAKES_NOTHING, 3, vpn },
	{ "second-subnet", TAKES_NOTHING, 3, second_subnet },
	{ "refresh", TAKES_NOTHING, 3, refresh },
	{ "here", TAKES_NOTHING, 24, here },
	{ "here-once", TAKES_NOTHING, 5, here_once },
	{ "here-whole", TAKES_NOTHING, 8, here_whole },
	{ "here-late", TAKES_ROOM, 4, here_late },
	{ "reload", TAKES_NOTHING, 2, reload },
	{ "overflow", TAKES_NOTHING, 3, overflow },
	{ "restart", TAKES_NOTHING, 4, restart },
	{ "kill", TAKES_NOTHING, 3, kill_and_restart },
	{ "stop", TAKES_NOTHING, 2, stop },
	{ "start", TAKES_NOTHING, 5, start },
	{ "freeze", TAKES_NOTHING, 2, freeze }, /* during the next event, like the next */
	{ "deafen", TAKES_NOTHING, 2, deafen },
	{ "shortage", TAKES_NOTHING, 1, shortage },
};
const size_t event_type_count = COUNT_OF(event_types);

static void settle(void)
{
	wait_for(SECONDS(2));
	oracle_expect_no_loss(false);
	oracle_expect_no_gain(false);
}

static void take_step(void)
{
	const struct step *step = &run.story->steps[run.next++];
	enum daemon_state during = daemon_runs() ? run.after_next : RUNNING;

	trace("%s %u", event_types[step->event].name, step->argument);
	run.after_next = RUNNING;
	if (during != RUNNING)
		model.daemon = during;
	event_types[step->event].happen(step->argument);
	if (during != RUNNING && model.daemon == during) {
		model.daemon = RUNNING;
		oracle_show_start(false);
	}
	if (!run.restarting && (model.daemon == STOPPED) == !model.current)
		settle();
}

static bool goes_on(void)
{
	return run.next < run.story->count && !broken;
}

/* The daemon's event loop. It ends when the story stops the daemon. */
static int run_with_daemon(void)
{
	run.restarting = false;
	oracle_show_start(true);
	pause_for(0);
	if (run.next == 0 && client_subnet() < 0)
		client_start();
	settle();
	while (goes_on() && model.daemon != STOPPED && !run.restarting)
		take_step();
	if (!goes_on() && model.daemon != STOPPED && !run.restarting)
		wait_for(SECONDS(5));
	return 0;
}

static void set_up(const struct story *story)
{
	char settings[64];

	sim_now = SECONDS(100);
	sim_asleep = 0;
	sim_main = run_with_daemon;
	sim_poll = sockets_poll;
	run = (struct run){ story, .restarting = true };
	model = (struct model){ story->client, story->features, .carrier = true,
				.server_up = true };
	oracle_reset();
	files_reset();
	sockets_reset();
	kernel_reset();
	switches_reset();
	client_reset();
	user_reset();
	routers_advertise();

	stpcpy(stpcpy(settings, has(HOOKS_ONLY) ? "[Query]\nMode=off\n" : ""),
	       has(LISTEN) ? "[LLDP]\nMode=listen\n" : "");
	if (*settings)
		files_put("/sim/etc/civicd.conf", settings);
	write_table();
	if (has(CLIENT_FIRST))
		client_start();
	sim_now += SECONDS(1);
}

const char *story_run(const struct story *story)
{
	set_up(story);
	while (!broken && (goes_on() || run.restarting)) {
		if (model.daemon == STOPPED) {
			take_step();
			run.restarting = model.daemon != STOPPED;
			continue;
		}
		sim_now = later(sim_now, shortage_ends); /* systemd would try again */
		if (manager_run() != 0)
			abort();
		model.killed = false;
		assert(sockets_open() == 0 && sim_source_count() == 0);
	}
	return broken;
}
