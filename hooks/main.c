/* SPDX-License-Identifier: MIT */
/* civicd-hook: turns a DHCP client's event into a lease record, and exits. */
#include <inttypes.h>
#include <signal.h>

#include "common/clock.h"
#include "common/files.h"
#include "hooks/commit.h"
#include "hooks/stay-query.h"

#define STAMP_VARIABLE "CIVICD_STAMP"

static const char usage[] =
	"Usage: civicd-hook dhclient|dhcpcd\n"
	"       civicd-hook udhcpc EVENT\n"
	"       civicd-hook stamp\n"
	"Records the location that a DHCP client has put in the environment.\n"
	"If other hooks run first, put what \"stamp\" prints in $" STAMP_VARIABLE " before them.\n";

static char *device_name(void)
{
	const char *interface = or_empty(getenv("interface"));

	return strndup(interface, strcspn(interface, ":")); /* of eth0:1 */
}

/* The cable may move while a script runs, so this is taken as it starts. */
static void print_stamp(void)
{
	uint64_t now = clock_usec(CLOCK_BOOTTIME);
	AUTO_FREE char *device = device_name();
	struct stay_stamp stamp;

	if (is_interface_name(device) && stay_query(device, &stamp) == 0 && stamp.ifindex != 0)
		printf("%s:%" PRIu64 ":%d:%" PRIu32 ":%" PRIu64 ":%" PRIu64 ":%" PRIu64 ":%" PRIu64
		       "\n",
		       device, now, stamp.ifindex, stamp.carrier_changes, stamp.path, stamp.ports,
		       stamp.sleep.time, stamp.sleep.count);
}

static bool read_stamp(struct record *record)
{
	AUTO_FREE char *text = strdup(or_empty(getenv(STAMP_VARIABLE)));
	char *rest = text;
	uint64_t fields[7];

	if (!streq(strsep(&rest, ":"), record->interface))
		return false;
	for (size_t i = 0; i < COUNT_OF(fields); i++)
		if (!parse_number(strsep(&rest, ":"), &fields[i]))
			return false;
	record->started = fields[0];
	record->stamp = (struct stay_stamp){ (int)(fields[1] & INT_MAX),
					     (uint32_t)fields[2],
					     fields[3],
					     fields[4],
					     { fields[5], fields[6] } };
	return true;
}

static void run(const char *client, const char *reason,
		int (*read_event)(struct event *, const char *))
{
	struct event event = { .record.received = clock_usec(CLOCK_BOOTTIME) };
	struct record *record = &event.record;
	AUTO_FREE char *device = device_name();

	if (!reason || !is_interface_name(device)) {
		fprintf(stderr, "civicd-hook: the environment has no %s; is this run by %s?\n",
			reason ? "valid $interface" : "$reason", client);
		return;
	}
	stpcpy(record->interface, device);
	stpcpy(record->client, client);

	int r = read_event(&event, reason);
	if (event.kind != EVENT_NONE) {
		if (r == 0 && !read_stamp(record))
			r = stay_query(record->interface, &record->stamp);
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
	} else if (argc == 2 && streq(argv[1], "stamp")) {
		print_stamp();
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
