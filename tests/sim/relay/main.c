/* SPDX-License-Identifier: MIT */
/*
 * Plays one story for each line of input, and prints its outcome as JSON. test_sip_simulated.py
 * writes the lines, and judges:
 *
 *   direct|relayed eager|patient FAULT SECONDS MOMENT SEED
 *
 * The seed chooses the servers, the NAT, the round-trip time and when the fault strikes.
 */
#include <sys/wait.h>

#include "tests/sim/relay/model.h"

#define STEP SECONDS(0.1)
#define PATIENCE SECONDS(70)

static struct settings settings = {
	.provider.host = DOMAIN, .domain = DOMAIN, .numbers = "933", .renew = 5, .body = true
};
static struct sessions relay = { .relay.settings = &settings,
				 .plan = { &settings.provider, .local_port = 20000 } };

static void set_source(const char *address)
{
	snprintf(network.source, sizeof(network.source), "%s", address);
	sessions_network_changed(&relay);
}

static void set_fault(const char *fault, bool on)
{
	if (streq(fault, "drop-out")) {
		set_source(on ? "" : "10.0.0.50");
	} else if (streq(fault, "loss")) {
		network.is_lossy = on;
	} else if (streq(fault, "server-hang")) {
		servers.is_hung = on;
	} else if (streq(fault, "overload")) {
		servers.is_overloaded = on;
	} else if (streq(fault, "server-restart")) {
		servers.is_down = on;
		servers.ready_at = sim_now + SECONDS(1.5);
		if (on)
			server_crash();
	} else if (streq(fault, "late")) {
		network.extra_reply_delay = SECONDS(5); /* and they stay so */
	} else if (!on) {
		return;
	} else if (streq(fault, "reset")) {
		server_reset_connections();
	} else if (ONE_OF(fault, "nat-forgets", "nat-drops")) {
		network.nat_is_silent = streq(fault, "nat-drops");
		network_forget_mappings();
	} else if (ONE_OF(fault, "new-address", "vpn", "second-link")) {
		network.working = streq(fault, "second-link") ? "10.0.0.50" : NULL;
		network.still_hears = streq(fault, "vpn");
		set_source("10.8.0.2");
	} else if (streq(fault, "relay-restart")) {
		sessions_clear(&relay);
	} else {
		abort();
	}
}

/* Until *event has happened, or the time is up. */
static bool run_for(uint64_t duration, const uint64_t *event)
{
	for (uint64_t end = sim_now + duration; sim_now < end && !(event && *event);) {
		sim_run_until(earlier(sim_now + STEP, end));
		server_proceed();
	}
	return event && *event;
}

static void print_time(const char *name, uint64_t time, uint64_t begun)
{
	if (time)
		printf("\"%s\": %.2f, ", name, (double)(later(time, begun) - begun) / 1e6);
}

static void play(const char *fault, uint64_t duration, const char *moment)
{
	uint64_t quiet = SECONDS(5) + (uint64_t)random() % SECONDS(100);

	phone_start();
	run_for(quiet, NULL);
	servers.answers = !streq(moment, "ringing");
	if (ONE_OF(moment, "ringing", "talking")) {
		phone_dial();
		if (!run_for(PATIENCE, servers.answers ? &phone.answered_at : &phone.rang_at))
			abort();
		run_for(SECONDS(2), NULL);
	}

	uint64_t begun = sim_now;
	set_fault(fault, true);
	run_for(USEC_PER_MSEC, NULL);
	if (streq(moment, "dialling"))
		phone_dial();
	run_for(SECONDS(0.5), NULL);
	servers.answers = true;
	run_for(later(duration, SECONDS(0.5)) - SECONDS(0.5), NULL);
	set_fault(fault, false);

	if (!streq(moment, "idle") && run_for(PATIENCE, &phone.answered_at)) {
		run_for(SECONDS(3), NULL);
		server_hang_up();
		run_for(SECONDS(10), &phone.ended_at);
		phone_hang_up();
	}
	for (uint64_t end = sim_now + PATIENCE; sim_now < end && !phone.called_back_at;) {
		server_call_back();
		run_for(SECONDS(0.5), &phone.called_back_at);
	}

	putchar('{');
	print_time("answered", phone.answered_at, begun);
	print_time("ended", phone.ended_at, begun);
	print_time("callback", phone.called_back_at, begun);
	printf("\"placed\": %u, \"located\": %d, \"servers\": %zu}\n", servers.placed,
	       servers.was_located, network.server_count);
}

static int play_line(const char *line)
{
	char way[16], kind[16], fault[16], seconds[16], moment[16], seed[16];

	if (sscanf(line, "%15s %15s %15s %15s %15s %15s", way, kind, fault, seconds, moment,
		   seed) != 6)
		return EXIT_FAILURE;

	unsigned long number = strtoul(seed, NULL, 10);
	srandom((unsigned)number + 1);
	servers.follows_connection = number & 1;
	network.server_count = number & 2 ? SERVER_COUNT : 1;
	network.nat_keeps_ports = number & 4;
	network.delay = SECONDS(0.005) + (uint64_t)random() % SECONDS(0.07);
	phone.is_eager = streq(kind, "eager");
	phone.relay = streq(way, "relayed") ? &relay : NULL;
	endpoint_parse(&settings.listen, "127.0.0.1:5065");
	play(fault, strtoul(seconds, NULL, 10) * USEC_PER_SEC, moment);
	return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(void)
{
	char line[128];
	int status = 0;

	while (status == 0 && fgets(line, sizeof(line), stdin)) {
		pid_t child = fork();

		if (child == 0)
			_exit(play_line(line));
		if (child < 0 || waitpid(child, &status, 0) < 0 || status != 0)
			return fprintf(stderr, "Failed: %s", line) > 0;
	}
	return EXIT_SUCCESS;
}
