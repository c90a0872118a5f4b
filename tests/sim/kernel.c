/* SPDX-License-Identifier: MIT */
/* Links, addresses and routes. It stands in for the files of daemon/host that read the kernel. */
#include <assert.h>
#include <errno.h>
#include <linux/rtnetlink.h>
#include <net/if_arp.h>

#include "daemon/host/dcb.h"
#include "daemon/host/mirror.h"
#include "tests/sim/model.h"

#define IFF_CARRIER (0x10000 | IFF_RUNNING) /* IFF_LOWER_UP */
#define MAX_ADDRESSES 12
#define MAX_NEWS 256

struct news {
	enum {
		NEW_LINK,
		DEL_LINK,
		NEW_ADDRESS,
		DEL_ADDRESS,
		NEW_ROUTE,
		DEL_ROUTE,
		ROAM
	} type;
	union {
		struct link_facts link;
		struct address_message address;
		struct route route;
		int room;
	};
};

static struct {
	struct link_facts links[LINKS];
	struct {
		struct address_message message;
		uint64_t since, expires;
	} addresses[MAX_ADDRESSES];
	size_t address_count;
	union ip_address gateways[FAMILIES];
	bool vpn;
} kernel;

static struct netlink {
	struct loop *loop;
	struct routes *routes;
	sd_event_source *source;
	struct news queue[MAX_NEWS];
	size_t first, count;
	bool overflowed, stale;
} reader;

const uint8_t host_mac[ETH_ALEN] = { 2, 0, 0, 0, 0, 0x50 };

static void announce(struct news news)
{
	if (model.daemon == DEAF || reader.count == MAX_NEWS)
		reader.overflowed = true;
	else if (reader.source)
		reader.queue[(reader.first + reader.count++) % MAX_NEWS] = news;
}

static void announce_link(int ifindex)
{
	announce((struct news){ NEW_LINK, .link = kernel.links[ifindex] });
}

static void make_link(int ifindex, const char *name, const char *kind, int master)
{
	struct link_facts *link = &kernel.links[ifindex];

	*link = (struct link_facts){ .ifindex = ifindex,
				     .master = master,
				     .arp_type = ARPHRD_ETHER,
				     .flags = IFF_UP | IFF_CARRIER,
				     .mtu = 1500,
				     .has_mac = true,
				     .carrier_changes = 2 };
	stpcpy(link->name, name);
	stpcpy(link->kind, kind);
	memcpy(link->mac, host_mac, ETH_ALEN);
}

void kernel_reset(void)
{
	memset(&kernel, 0, sizeof(kernel));
	make_link(TOP,
		  has(WIFI)   ? "wlan0"
		  : has(BOND) ? "bond0"
			      : "eth0",
		  has(BOND) ? "bond" : "", 0);
	if (has(WIFI))
		files_put("/sys/class/net/wlan0/phy80211", "");
	if (!has(BOND))
		return;
	make_link(CABLE_1, "eth1", "", TOP);
	make_link(CABLE_2, "eth2", "", TOP);
	kernel.links[TOP].active_port = CABLE_1;
}

int kernel_cable(void)
{
	return kernel.links[TOP].active_port ?: TOP;
}

struct stay_stamp kernel_stamp(void)
{
	struct link_node top = { .facts = kernel.links[TOP] };
	struct link_node cable = { .facts = kernel.links[kernel_cable()] };

	if (has(BOND))
		LIST_INSERT_HEAD(&top.ports, &cable, among_ports);
	return stay_stamp_of(&top, (struct sleep){ sim_asleep, 0 });
}

void kernel_set_carrier(bool carrier, bool counted)
{
	if (carrier == model.carrier)
		return;
	model.carrier = carrier;
	for (int i = has(BOND) ? CABLE_2 : TOP; i >= TOP; i--) {
		kernel.links[i].flags ^= IFF_CARRIER;
		kernel.links[i].carrier_changes += counted;
		announce_link(i);
	}
	kernel_roam();
}

void kernel_fail_over(void)
{
	kernel.links[TOP].active_port = kernel_cable() == CABLE_1 ? CABLE_2 : CABLE_1;
	announce_link(TOP);
}

void kernel_remake_link(void)
{
	kernel.address_count = 0;
	memset(kernel.gateways, 0, sizeof(kernel.gateways));
	announce((struct news){ DEL_LINK, .link = kernel.links[TOP] });
	announce_link(TOP);
	kernel_roam();
}

void kernel_roam(void)
{
	if (has(WIFI))
		announce((struct news){ ROAM, .room = model.carrier ? model.room : -1 });
}

void kernel_overflow(void)
{
	reader.overflowed = true;
}

static struct route default_route(enum family family, bool by_vpn)
{
	return (struct route){ .family = family,
			       .table = RT_TABLE_MAIN,
			       .ifindex = by_vpn ? TUNNEL : TOP,
			       .gateway = by_vpn ? (union ip_address){ { 0 } }
						 : kernel.gateways[family] };
}

static bool has_route(enum family family)
{
	return !all_zero(kernel.gateways[family].bytes, 16) && !(family == IPV4 && kernel.vpn);
}

/* It replaces the default route, as OpenVPN does without "def1". */
void kernel_set_vpn(bool up)
{
	if (up) {
		make_link(TUNNEL, "tun0", "tun", 0);
		announce_link(TUNNEL);
		announce((struct news){ DEL_ROUTE, .route = default_route(IPV4, false) });
		announce((struct news){ NEW_ROUTE, .route = default_route(IPV4, true) });
	} else {
		announce((struct news){ DEL_LINK, .link = kernel.links[TUNNEL] });
		kernel.links[TUNNEL].ifindex = 0;
	}
	kernel.vpn = up;
	if (has_route(IPV4))
		announce((struct news){ NEW_ROUTE, .route = default_route(IPV4, false) });
}

void kernel_add_route(enum family family, union ip_address gateway)
{
	if (!all_zero(kernel.gateways[family].bytes, 16))
		return;
	kernel.gateways[family] = gateway;
	if (has_route(family))
		announce((struct news){ NEW_ROUTE, .route = default_route(family, false) });
}

union ip_address kernel_gateway(enum family family)
{
	return has_route(family) ? kernel.gateways[family] : (union ip_address){ 0 };
}

static size_t find_address(union ip_address ip)
{
	size_t i = 0;

	while (i < kernel.address_count && !same_ip(kernel.addresses[i].message.ip, ip))
		i++;
	return i;
}

void kernel_put_address(enum family family, union ip_address ip, uint32_t lifetime)
{
	uint32_t ticks = (uint32_t)((sim_now - sim_asleep) / (10 * USEC_PER_MSEC));
	size_t i = find_address(ip);

	assert(i < MAX_ADDRESSES);
	if (i == kernel.address_count) {
		kernel.addresses[kernel.address_count++].since = sim_now;
		kernel.addresses[i].message =
			(struct address_message){ TOP,
						  family,
						  ip,
						  family == IPV4 ? 24 : 64,
						  ip.bytes[0] == 0xfe ? RT_SCOPE_LINK
								      : RT_SCOPE_UNIVERSE,
						  .created = ticks };
	}
	kernel.addresses[i].expires = lifetime ? sim_now + SECONDS(lifetime) : NEVER;
	kernel.addresses[i].message.lifetime = lifetime ?: UINT32_MAX;
	kernel.addresses[i].message.updated = ticks;
	announce((struct news){ NEW_ADDRESS, .address = kernel.addresses[i].message });
}

void kernel_drop_address(union ip_address ip)
{
	size_t i = find_address(ip);

	if (i == kernel.address_count)
		return;
	announce((struct news){ DEL_ADDRESS, .address = kernel.addresses[i].message });
	kernel.addresses[i] = kernel.addresses[--kernel.address_count];
	if (!same_ip(ip_prefix(ip, 24), ip_prefix(kernel.gateways[IPV4], 24)))
		return;
	announce((struct news){ DEL_ROUTE, .route = default_route(IPV4, false) });
	kernel.gateways[IPV4] = (union ip_address){ 0 };
}

uint64_t kernel_address_since(union ip_address ip)
{
	size_t i = find_address(ip);

	return i < kernel.address_count ? kernel.addresses[i].since : 0;
}

uint64_t kernel_due(void)
{
	uint64_t due = NEVER;

	for (size_t i = 0; i < kernel.address_count; i++)
		due = earlier(due, kernel.addresses[i].expires);
	return due;
}

void kernel_step(void)
{
	for (size_t i = kernel.address_count; i-- > 0;)
		if (kernel.addresses[i].expires <= sim_now)
			kernel_drop_address(kernel.addresses[i].message.ip);
}

/* ---- In the place of netlink.c, access-points.c, resume.c and dcb.c ---- */

static void join(struct link *link, int room)
{
	link_set_access_point(
		link, &(struct access_point){ { { 2, 0, 0, 0, 0xaa, room } }, room >= 0, 0 });
}

static void apply(const struct news *news)
{
	struct routes *routes = reader.routes;

	if (news->type == NEW_LINK)
		mirror_link(routes, &news->link);
	else if (news->type == DEL_LINK)
		mirror_link_removal(routes, news->link.ifindex);
	else if (news->type == NEW_ADDRESS)
		mirror_address(routes, &news->address);
	else if (news->type == DEL_ADDRESS)
		mirror_address_removal(routes, &news->address);
	else if (news->type == NEW_ROUTE)
		routes_add(routes, &news->route);
	else if (news->type == DEL_ROUTE)
		routes_delete(routes, &news->route);
	else
		join(link_find(routes->links, TOP), news->room);
}

bool kernel_has_news(void)
{
	return reader.count > 0 || reader.overflowed;
}

static int on_news(UNUSED sd_event_source *source, UNUSED int fd, UNUSED uint32_t events,
		   UNUSED void *userdata)
{
	if (reader.overflowed) {
		reader.stale = true;
		reader.overflowed = false;
		reader.count = 0;
	} else {
		apply(&reader.queue[reader.first]);
		reader.first = (reader.first + 1) % MAX_NEWS;
		reader.count--;
	}
	loop_changed(reader.loop);
	return 0;
}

uint64_t netlink_update(UNUSED struct netlink *netlink)
{
	if (!reader.stale)
		return NEVER;
	reader.stale = false;
	mirror_begin_dump(reader.routes);
	for (int i = TOP; i < LINKS; i++)
		if (kernel.links[i].ifindex != 0)
			apply(&(struct news){ NEW_LINK, .link = kernel.links[i] });
	for (size_t i = 0; i < kernel.address_count; i++) {
		struct news news = { NEW_ADDRESS, .address = kernel.addresses[i].message };
		uint64_t expires = kernel.addresses[i].expires;

		if (expires != NEVER)
			news.address.lifetime =
				(uint32_t)((expires - earlier(sim_now, expires)) / USEC_PER_SEC);
		apply(&news);
	}
	mirror_end_dump(reader.routes);

	FOR_EACH_FAMILY (family)
		if (has_route(family))
			apply(&(struct news){ NEW_ROUTE, .route = default_route(family, false) });
	if (kernel.vpn)
		apply(&(struct news){ NEW_ROUTE, .route = default_route(IPV4, true) });
	if (has(WIFI))
		apply(&(struct news){ ROAM, .room = model.carrier ? model.room : -1 });
	return NEVER;
}

int netlink_new(struct netlink **result, struct loop *loop, struct routes *routes)
{
	*result = &reader;
	reader.loop = loop;
	reader.routes = routes;
	reader.count = 0;
	reader.overflowed = false;
	reader.stale = true;
	sd_event_add_io(loop->event, &reader.source, NETLINK_FD, EPOLLIN, on_news, NULL);
	return sd_event_source_set_priority(reader.source, PRIORITY_NEWS);
}

void netlink_free(UNUSED struct netlink *netlink)
{
	reader.source = sd_event_source_unref(reader.source);
}

void access_points_update(UNUSED struct access_points *points)
{
}

void access_points_clear(UNUSED struct access_points *points)
{
}

int resume_new(UNUSED struct resume **result, UNUSED struct loop *loop, UNUSED sd_bus *bus,
	       UNUSED struct links *links)
{
	return 0;
}

void resume_free(UNUSED struct resume *resume)
{
}

int dcb_card_runs_agent(UNUSED const char *interface)
{
	return sim_now < shortage_ends ? -EMFILE : has(FIRMWARE);
}

/* Only the clocks tell of sleep here. */
int no_sleep_counter(void) REPLACES(sleep_counter_open);
int no_sleep_counter(void)
{
	return -1;
}
