/* SPDX-License-Identifier: MIT */
/* The DHCPv4 clients' habits, as the system tests find them. Their hook is the real one. */
#include "daemon/sources/dhcp/identity.h"
#include "hooks/commit.h"
#include "tests/sim/oracle.h"

#define RETRY SECONDS(50)
#define MOMENT SECONDS(0.02)

static struct {
	int subnet, stored; /* or -1 */
	uint64_t next, expires;
} lease;

static bool follows_carrier(void)
{
	return model.client == DHCPCD || model.client == NETWORKD;
}

/* An old lease may outlast a newer one. */
static uint32_t lifetime_in(int subnet)
{
	return subnet == 0 ? 7200 : 3600;
}

static struct event event_of(enum event_kind kind, int subnet)
{
	static const char *const names[] = { "dhclient", "udhcpc", "dhcpcd", "", "" };
	struct event event = { kind, .record = { .interface = "eth0", .stamp = kernel_stamp() } };
	struct record *record = &event.record;
	struct packet place = { .size = 0 };

	stpcpy(record->client, names[model.client]);
	record->started = sim_now;
	record->address = host_address(subnet).v4;
	record->expires = sim_now + SECONDS(lifetime_in(subnet));
	if (model.client == DHCLIENT)
		record->requested = has(ASKS) ? REQUESTED_YES : REQUESTED_NO;
	put_place(&place, model.room, has(RESERVED));
	if (has(ASKS) && !has(NO_OPTION))
		bytes_set(&record->options[OPTION_CIVIC], place.data, place.size);
	return event;
}

static void run_hook(struct event event)
{
	uint64_t daemons_shortage = shortage_ends;

	pause_for(MOMENT);
	event.record.received = sim_now;
	shortage_ends = 0;
	if (*event.record.client && (model.client != UDHCPC || has(ASKS)))
		event_commit(&event, 0);
	shortage_ends = daemons_shortage;
	record_clear(&event.record);
	pause_for(0);
}

static void write_lease_file(void)
{
	if (model.client == NETWORKD && !has(NO_LEASE_FILE))
		files_put(NETWORKD_LEASES "/2", lease.subnet < 0 ? NULL : "CLIENTID=00646573\n");
}

static void configure(int subnet)
{
	lease.subnet = lease.stored = subnet;
	lease.expires = sim_now + SECONDS(lifetime_in(subnet));
	lease.next = sim_now + SECONDS(lifetime_in(subnet)) / 2;
	kernel_put_address(IPV4, host_address(subnet),
			   model.client == UDHCPC ? 0 : lifetime_in(subnet));
	kernel_add_route(IPV4, gateway_address(subnet));
	pause_for(MOMENT);
	write_lease_file();
}

static void drop_lease(void)
{
	int subnet = lease.subnet;

	if (subnet < 0)
		return;
	lease.subnet = -1;
	kernel_drop_address(host_address(subnet));
	write_lease_file();
	run_hook(event_of(EVENT_END, subnet));
}

/* Returns whether the server has acknowledged it. */
static bool request(int subnet)
{
	lease.next = sim_now + RETRY;
	if (!model.carrier)
		return false;
	show_dhcp(REQUEST, subnet);
	if (!model.server_up || subnet != subnet_of(model.room))
		return false;
	pause_for(MOMENT);
	show_dhcp(ACK, subnet);
	oracle_show_lease(lease.subnet < 0);
	pause_for(MOMENT);
	return true;
}

static void acquire(void)
{
	int subnet = subnet_of(model.room);

	lease.next = sim_now + RETRY;
	if (model.carrier)
		show_dhcp(DISCOVER, subnet);
	pause_for(MOMENT);
	if (!model.server_up || !request(subnet))
		return;

	struct event event = event_of(EVENT_LEASE, subnet);
	configure(subnet);
	run_hook(event);
}

void client_renew(void (*meanwhile)(void))
{
	if (model.client == STATIC || lease.subnet < 0)
		return;
	if (request(lease.subnet)) {
		struct event event = event_of(EVENT_LEASE, lease.subnet);

		event.record.renewal = RENEWAL_SAME;
		event.record.server_on_link = true;
		configure(lease.subnet);
		if (meanwhile)
			meanwhile();
		run_hook(event);
	} else if (model.carrier && model.server_up) { /* a DHCPNAK */
		drop_lease();
		acquire();
	}
}

void client_reset(void)
{
	lease.subnet = lease.stored = -1;
	lease.next = lease.expires = NEVER;
}

void client_start(void)
{
	if (model.client == NETWORKD)
		files_put(NETWORKD_LINKS "/2", "NETWORK_FILE=lan.network\n");
	if (model.client != STATIC) {
		acquire();
		return;
	}
	lease.subnet = 0;
	kernel_put_address(IPV4, host_address(0), 0);
	kernel_add_route(IPV4, gateway_address(0));
}

void client_lose_link(void)
{
	lease.subnet = -1;
	write_lease_file();
}

void client_follow_carrier(void)
{
	if (!follows_carrier())
		return;
	drop_lease();
	acquire();
}

void client_start_by_hand(void)
{
	if (model.client == DHCLIENT)
		acquire();
}

void client_use_stored_lease(void)
{
	int stored = lease.stored;

	if (model.client != DHCLIENT || stored < 0 || model.server_up)
		return;
	drop_lease();
	request(stored);
	lease.next = NEVER;
	wait_for(SECONDS(60));

	struct event event = event_of(EVENT_CACHED, stored);
	configure(stored);
	run_hook(event);
}

int client_subnet(void)
{
	return lease.subnet;
}

uint64_t client_due(void)
{
	return earlier(lease.next, lease.subnet < 0 ? NEVER : lease.expires);
}

void client_step(void)
{
	if (sim_now >= lease.expires)
		drop_lease();
	if (lease.subnet < 0)
		acquire();
	else
		client_renew(NULL);
}
