/* SPDX-License-Identifier: MIT */
/* Measurements of the running daemon. */
#include <arpa/inet.h>
#include <linux/rtnetlink.h>
#include <math.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <systemd/sd-bus.h>

#include "common/bus-names.h"
#include "daemon/sources/dhcp/socket.h"
#include "tests/bench/probe.h"

#define CONSTANT_NAME "org.civicd.Constant1" /* daemon.py lets root own it */

/* The document lives as long as *reply. */
static const char *fetch_document(sd_bus *bus, const char *service, sd_bus_message **reply)
{
	const char *document;

	must(sd_bus_call_method(bus, service, CIVICD_PATH, CIVICD_INTERFACE, "GetPidfLo", NULL,
				reply, "a{sv}", 0) >= 0);
	must(sd_bus_message_read(*reply, "s", &document) > 0);
	return document;
}

static void get_pidf_lo(void *bus)
{
	AUTO(sd_bus_message_unref) sd_bus_message *reply = NULL;

	fetch_document(bus, CIVICD_NAME, &reply);
}

static void get_constant(void *bus)
{
	AUTO(sd_bus_message_unref) sd_bus_message *reply = NULL;

	fetch_document(bus, CONSTANT_NAME, &reply);
}

static void ping(void *bus)
{
	must(sd_bus_call_method(bus, CIVICD_NAME, CIVICD_PATH, "org.freedesktop.DBus.Peer", "Ping",
				NULL, NULL, "") >= 0);
}

static int reply_with_constant(sd_bus_message *call, void *document, UNUSED sd_bus_error *error)
{
	return sd_bus_reply_method_return(call, "s", document);
}

/* The least that any service on sd-bus and sd-event could do. It closes ready once it serves. */
static void serve_constant(const char *document, int ready)
{
	static const sd_bus_vtable vtable[] = {
		SD_BUS_VTABLE_START(0),
		SD_BUS_METHOD("GetPidfLo", "a{sv}", "s", reply_with_constant,
			      SD_BUS_VTABLE_UNPRIVILEGED),
		SD_BUS_VTABLE_END,
	};
	sd_event *event;
	sd_bus *bus;

	must(prctl(PR_SET_PDEATHSIG, SIGKILL) == 0);
	must(sd_event_new(&event) >= 0 && sd_bus_open_system(&bus) >= 0);
	must(sd_bus_add_object_vtable(bus, NULL, CIVICD_PATH, CIVICD_INTERFACE, vtable,
				      (void *)document) >= 0);
	must(sd_bus_request_name(bus, CONSTANT_NAME, 0) >= 0);
	must(sd_bus_attach_event(bus, event, SD_EVENT_PRIORITY_NORMAL) >= 0);
	close(ready);
	_exit(sd_event_loop(event) < 0);
}

void probe_calls(void)
{
	AUTO(sd_bus_unref) sd_bus *bus = NULL;

	must(sd_bus_open_system(&bus) >= 0);
	compare(get_pidf_lo, ping, bus, 3000);
}

void probe_constant(void)
{
	AUTO(sd_bus_unref) sd_bus *bus = NULL;
	AUTO(sd_bus_message_unref) sd_bus_message *reply = NULL;
	int ready[2];
	char none;

	must(sd_bus_open_system(&bus) >= 0 && pipe(ready) == 0);
	const char *document = fetch_document(bus, CIVICD_NAME, &reply);
	pid_t service = fork();
	must(service >= 0);
	if (service == 0)
		serve_constant(document, ready[1]);
	close(ready[1]);
	must(read(ready[0], &none, 1) == 0);

	compare(get_pidf_lo, get_constant, bus, 3000);
	must(kill(service, SIGKILL) == 0 && waitpid(service, NULL, 0) == service);
}

void probe_slowest(const char *awaited)
{
	AUTO(sd_bus_unref) sd_bus *bus = NULL;
	double slowest = 0;

	must(sd_bus_open_system(&bus) >= 0);
	puts("ready");
	fflush(stdout);
	for (bool arrived = false; !arrived;) {
		AUTO(sd_bus_message_unref) sd_bus_message *reply = NULL;
		double start = microseconds();
		const char *document = fetch_document(bus, CIVICD_NAME, &reply);

		slowest = fmax(slowest, microseconds() - start);
		arrived = strstr(document, awaited);
	}
	printf("%f\n", slowest);
}

static double time_inform(int ifindex, struct in_addr source)
{
	struct dhcp_question question = { DHCPV4, 1, .source.v4 = source, .mac = { 2 },
					  .has_mac = true };
	double times[21];

	for (size_t i = 0; i < COUNT_OF(times); i++, question.transaction++) {
		AUTO_CLOSE int fd = dhcp_socket_open(ifindex, &question);
		double start = microseconds();

		must(fd >= 0 && dhcp_socket_send(fd, ifindex, &question, 0) == 0);
		must(poll(&(struct pollfd){ fd, POLLIN, 0 }, 1, 5000) == 1);
		times[i] = microseconds() - start;
	}
	return median(times, COUNT_OF(times));
}

static int on_change(UNUSED sd_bus_message *signal, void *when, UNUSED sd_bus_error *error)
{
	*(double *)when = microseconds();
	return 0;
}

/* From the kernel's announcement of an IPv4 address to the daemon's of a location. */
void probe_arrival(void)
{
	struct sockaddr_nl addresses = { AF_NETLINK, .nl_groups = RTMGRP_IPV4_IFADDR };
	AUTO_CLOSE int netlink = socket(AF_NETLINK, SOCK_RAW, NETLINK_ROUTE);
	AUTO(sd_bus_unref) sd_bus *bus = NULL;
	double available = 0;
	struct {
		struct nlmsghdr header;
		struct ifaddrmsg address;
		struct rtattr first; /* IFA_ADDRESS */
		struct in_addr ip;
	} event;

	/* On one processor, only real-time priority lets us see the event before civicd does. */
	must(sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ 1 }) == 0);
	must(bind(netlink, (struct sockaddr *)&addresses, sizeof(addresses)) == 0);
	must(sd_bus_open_system(&bus) >= 0);
	must(sd_bus_match_signal(bus, NULL, CIVICD_NAME, CIVICD_PATH, NULL, "PropertiesChanged",
				 on_change, &available) >= 0);
	puts("ready");
	fflush(stdout);

	must(recv(netlink, &event, sizeof(event), 0) > 0 && event.header.nlmsg_type == RTM_NEWADDR);
	double start = microseconds();
	while (available == 0)
		must(sd_bus_process(bus, NULL) > 0 || sd_bus_wait(bus, 10 * USEC_PER_SEC) > 0);
	printf("%f %f\n", available - start, time_inform((int)event.address.ifa_index, event.ip));
}
