/* SPDX-License-Identifier: MIT */
/* The world in which the daemon is tried: three rooms, their network, and one host. */
#pragma once

#include "common/stay.h"
#include "daemon/core/current.h"
#include "tests/sim/clock.h"

#define ROOMS 3
#define SECONDS(count) ((uint64_t)((count) * (double)USEC_PER_SEC))

enum client {
	DHCLIENT, /* ignores the carrier; always has its hook */
	UDHCPC,   /* likewise, and its address has no lifetime; has a hook only if it asks */
	DHCPCD,   /* follows the carrier */
	NETWORKD, /* likewise, with state files in place of a hook */
	STATIC,
	CLIENTS,
};

enum feature {
	ASKS,           /* the client asks for the location itself */
	WIFI,           /* the link is a radio, and each room has an access point */
	BOND,           /* the link is a bond of two cables */
	ONE_SUBNET,     /* all rooms have the same subnet and gateway */
	SHARED,         /* each wire has another subnet, for which the server answers by default */
	RESERVED,       /* the server knows the desk by the client's identifier */
	NO_OPTION,      /* DHCPv4 gives no location */
	SLAAC,          /* each room has an IPv6 prefix, and a row for it with SUBNET_ROWS */
	STATELESS,      /* and a stateless server */
	LLDP,           /* each room has a switch */
	MED,            /* that gives a location */
	MED_WAITS,      /* but only to a MED endpoint */
	DCBX,           /* and speaks DCBX */
	FIRMWARE,       /* the card has an agent of its own */
	SUBNET_ROWS,    /* the site table has each subnet */
	PORT_ROWS,      /* and each switch port and access point */
	HOOKS_ONLY,     /* [Query] Mode=off */
	LISTEN,         /* [LLDP] Mode=listen */
	NO_LEASE_FILE,  /* networkd keeps none, as from systemd 261 */
	CLIENT_FIRST,   /* it has its lease before the daemon starts */
	PLACES,         /* the user enters each room as a place */
	OWN_ROUTERS,    /* the one subnet has another gateway in each room, as homes have */
	VIRTUAL_ROUTER, /* or else a VRRP address, as firms have */
	FEATURES,
};

enum daemon_state {
	RUNNING,
	FROZEN, /* its sockets fill up */
	DEAF,   /* and its netlink socket overflows */
	STOPPED,
};

struct model {
	enum client client;
	unsigned features;

	int room; /* the truth */
	bool carrier, server_up;
	unsigned server_edits, table_edits;
	uint64_t table_edited;
	enum daemon_state daemon;
	bool killed;             /* what the daemon does on its way out has no effect */
	struct current *current; /* the daemon's, while there is one */
};
extern struct model model;
extern bool tracing;

static inline bool has(enum feature feature)
{
	return model.features >> feature & 1;
}

static inline bool daemon_asks(void)
{
	return !has(HOOKS_ONLY);
}

/* Lets that long pass for the daemon alone, or for the whole world. */
void pause_for(uint64_t duration);
void wait_for(uint64_t duration);
void trace(const char *format, ...) PRINTF_LIKE(1, 2);

/* ---- kernel.c ---- */

/* The link that has the addresses, a bond's two cables, and a VPN. */
enum {
	TOP = 2,
	CABLE_1,
	CABLE_2,
	TUNNEL,
	LINKS,
};
#define NETLINK_FD 1000
extern const uint8_t host_mac[ETH_ALEN];

void kernel_reset(void);
uint64_t kernel_due(void);
void kernel_step(void);
bool kernel_has_news(void);

/* The cable by which frames come and go. */
int kernel_cable(void);
struct stay_stamp kernel_stamp(void);
/* counted is false for a driver that leaves its count of carrier changes alone. */
void kernel_set_carrier(bool carrier, bool counted);
void kernel_fail_over(void);
void kernel_remake_link(void);
void kernel_set_vpn(bool up);
void kernel_roam(void);
void kernel_overflow(void);

/* A lifetime in seconds, or 0 for none. */
void kernel_put_address(enum family family, union ip_address ip, uint32_t lifetime);
void kernel_drop_address(union ip_address ip);
/* When it was first added, or 0 if the link does not have it. */
uint64_t kernel_address_since(union ip_address ip);
/* Like "ip route add": one that is there already stays. */
void kernel_add_route(enum family family, union ip_address gateway);
union ip_address kernel_gateway(enum family family);

/* ---- sockets.c ---- */

void sockets_reset(void);
uint32_t sockets_poll(int fd);
unsigned sockets_open(void);
/* Whether the kernel would show each outgoing packet of that link to the daemon. */
bool sockets_see_outgoing(int ifindex);
/* An Ethernet frame that arrives on the link, or that another program sends. */
void sockets_deliver(int ifindex, bool outgoing, const uint8_t *frame, size_t size);
void sockets_deliver_icmpv6(const uint8_t *message, size_t size);
/* Until then, nothing can be opened. */
extern uint64_t shortage_ends;

/* ---- files.c ---- */

void files_reset(void);
void files_put(const char *path, const char *text);

/* ---- network.c ---- */

struct packet {
	uint8_t data[700];
	size_t size;
};
void put(struct packet *packet, const void *data, size_t size);
#define PUT(packet, ...) \
	put(packet, (const uint8_t[]){ __VA_ARGS__ }, sizeof((const uint8_t[]){ __VA_ARGS__ }))

int subnet_of(int room);
union ip_address host_address(int subnet);
union ip_address gateway_address(int subnet);
/* Option 99. The room is in A3, the count of edits in FLR, and a reserved desk in ROOM. */
void put_place(struct packet *packet, int room, bool desk);
void write_table(void);

/* A client's message, or the server's DHCPACK to it. */
enum dhcp_type {
	DISCOVER = 1,
	REQUEST = 3,
	ACK = 5,
};
void show_dhcp(enum dhcp_type type, int subnet);
extern const uint8_t client_identifier[4];

/* What the daemon sends: a whole frame, or a datagram from a raw socket. */
void network_take_frame(int ifindex, const uint8_t *frame, size_t size);
void network_take_udp(enum family family, const uint8_t *datagram, size_t size);
void network_take_icmpv6(const uint8_t *message, size_t size);

/* ---- switches.c ---- */

void switches_reset(void);
/* The carrier has come, or the host has been put behind another switch. */
void switches_meet(bool link_came_up);
void switches_take_frame(const uint8_t *data, size_t size);
uint64_t switches_due(void);
void switches_step(void);

/* ---- routers.c ---- */

void routers_advertise(void);
void routers_take_arp(const uint8_t *frame);
uint64_t routers_due(void);
union ip_address slaac_address(int room);
void gateway_mac_of(int room, uint8_t mac[ETH_ALEN]);

/* ---- client.c ---- */

void client_reset(void);
void client_start(void);
void client_follow_carrier(void);
void client_lose_link(void);
uint64_t client_due(void);
void client_step(void);
/* meanwhile, unless NULL, is called after the server's reply and before civicd's exit hook. */
void client_renew(void (*meanwhile)(void));
/* "dhclient eth0" once more, which leaves the old address. */
void client_start_by_hand(void);
/* It is restarted, hears no server, and takes up its stored lease. */
void client_use_stored_lease(void);
/* Of the address that it holds, or -1. */
int client_subnet(void);

/* ---- user.c ---- */

enum manner {
	PLAINLY,
	ONCE,
	WHOLE_NETWORK,
};

void user_reset(void);
/* The two halves of "civicctl here". Anything may happen between them. */
void user_ask(enum manner manner);
void user_answer(void);
bool user_has_told(int room);

/* ---- mutation.c ---- */

/* From now on the daemon overlooks that kind of ending. False if there is no such kind. */
bool ignore_ending(const char *name);
