/* SPDX-License-Identifier: MIT */
/* Measurements of the running daemon. */
#include <arpa/inet.h>
#include <linux/rtnetlink.h>
#include <math.h>
#include <poll.h>
#include <sched.h>

#include <systemd/sd-bus.h>

#include "common/bus-names.h"
#include "daemon/sources/dhcp/socket.h"
#include "tests/bench/probe.h"

static void get_pidf_lo(void *bus)
{
	AUTO(sd_bus_message_unref) sd_bus_message *reply = NULL;
	const char *document;

	must(sd_bus_call_method(bus, CIVICD_NAME, CIVICD_PATH, CIVICD_INTERFACE, "GetPidfLo", NULL,
				&reply, "a{sv}", 0) >= 0);
	must(sd_bus_message_read(reply, "s", &document) > 0);
}

static void ping(void *bus)
{
	must(sd_bus_call_method(bus, CIVICD_NAME, CIVICD_PATH, "org.freedesktop.DBus.Peer", "Ping",
				NULL, NULL, "") >= 0);
}

void probe_calls(void)
{
	AUTO(sd_bus_unref) sd_bus *bus = NULL;

	must(sd_bus_open_system(&bus) >= 0);
	compare(get_pidf_lo, ping, bus, 3000);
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
		const char *document;

		must(sd_bus_call_method(bus, CIVICD_NAME, CIVICD_PATH, CIVICD_INTERFACE,
					"GetPidfLo", NULL, &reply, "a{sv}", 0) >= 0);
		slowest = fmax(slowest, microseconds() - start);
		must(sd_bus_message_read(reply, "s", &document) > 0);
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
