/* SPDX-License-Identifier: MIT */
/* civicd-hook: turns a DHCP client's event into a lease record, and exits. */
#include <signal.h>

#include "common/clock.h"
#include "common/files.h"
#include "hooks/commit.h"
#include "hooks/stay-query.h"

static const char usage[] = "Usage: civicd-hook dhclient|dhcpcd\n"
			    "       civicd-hook udhcpc EVENT\n"
			    "Records the location that a DHCP client has put in the environment.\n";

static void run(const char *client, const char *reason,
		int (*read_event)(struct event *, const char *))
{
	struct event event = { .record.received = clock_usec(CLOCK_BOOTTIME) };
	struct record *record = &event.record;
	const char *interface = or_empty(getenv("interface"));
	AUTO_FREE char *device = strndup(interface, strcspn(interface, ":")); /* of eth0:1 */

	if (!reason || !is_interface_name(device)) {
		fprintf(stderr, "civicd-hook: the environment has no %s; is this run by %s?\n",
			reason ? "valid $interface" : "$reason", client);
		return;
	}
	stpcpy(record->interface, device);
	stpcpy(record->client, client);

	int r = read_event(&event, reason);
	if (event.kind != EVENT_NONE) {
		if (r == 0)
			r = stay_query(record->interface, &record->stay);
		event_commit(&event, r);
	}
	if (event.kind == EVENT_LINK_GONE) {
		record->family = DHCPV6;
		event_commit(&event, r);
	}
	record_clear(record);
}

int main(int argc, char **argv)
{
	signal(SIGPIPE, SIG_IGN);

	if (argc == 2 && streq(argv[1], "dhclient")) {
		run(argv[1], getenv("reason"), read_dhclient);
	} else if (argc == 2 && streq(argv[1], "dhcpcd")) {
		run(argv[1], getenv("reason"), read_dhcpcd);
	} else if (argc == 3 && streq(argv[1], "udhcpc")) {
		run(argv[1], argv[2], read_udhcpc);
	} else if (argc == 2 && streq(argv[1], "--version")) {
		puts("civicd-hook " PACKAGE_VERSION);
	} else if (argc == 2 && ONE_OF(argv[1], "--help", "-h")) {
		fputs(usage, stdout);
	} else {
		fputs(usage, stderr);
		return 2;
	}
	/* Whatever went wrong: a failing hook makes dhclient decline its lease. */
	return 0;
}
