/* SPDX-License-Identifier: MIT */
/* The host's links, how they are stacked, and the stay of each. netlink.c keeps them current. */
#pragma once

#include "common/escape.h"
#include "common/family.h"
#include "common/settings.h"
#include "common/stay.h"
#include "daemon/host/addresses.h"
#include "daemon/host/table.h"

#define NO_ROUTE UINT64_MAX

/* What tells one network from another while the carrier stays up. landmarks.c watches them. */
enum landmark {
	LANDMARK_LEASED_SUBNET, /* one for each family, like the next */
	LANDMARK_OTHER_SUBNET = LANDMARK_LEASED_SUBNET + FAMILIES,
	LANDMARK_ACCESS_POINT = LANDMARK_OTHER_SUBNET + FAMILIES,
	LANDMARK_SWITCH_PORT,
	LANDMARKS,
};

/* The part of a stay that the kernel does not count. */
struct bearings {
	uint64_t since;                /* the last such ending */
	uint64_t landmarks[LANDMARKS]; /* digests; 0 where none has been seen */
};

#define PEER_NAME_SIZE ESCAPED_SIZE(255)

/* What is at the other end of a cable or a radio link. As private as the location. */
struct peer {
	bool is_access_point;
	uint64_t appeared, heard; /* first and last; NEVER for one that is known to be there */
	char id[PEER_NAME_SIZE];  /* the BSSID, or the switch's chassis ID */
	char port[PEER_NAME_SIZE], name[PEER_NAME_SIZE], address[PEER_NAME_SIZE];
};

struct links {
	struct table table;
	LIST_HEAD(, link) changed; /* since the last pass, so that it need not visit the rest */
	uint64_t settled;          /* when that was */
	struct sleep sleep;
	uint64_t serials;
	char ignored[SETTING_SIZE], allowed_tunnels[SETTING_SIZE];
};

struct link {
	struct row row;
	struct links *all;
	uint64_t serial; /* unlike an index, never used again */
	char name[IF_NAMESIZE];
	char label[ESCAPED_SIZE(IF_NAMESIZE)]; /* the name, fit for D-Bus */
	bool loopback, wireless, carrier;
	bool radio;           /* wireless, and known to nl80211 */
	bool running;         /* and authenticated, where 802.1X or WPA applies */
	bool ignored, tunnel; /* neither asked nor believed */

	struct stay stay;
	struct bearings bearings;
	uint64_t epoch, began;       /* a serial that changes with every ending, and when it did */
	uint64_t renewals[FAMILIES]; /* grows when there is reason to ask again */

	struct addresses addresses;
	uint64_t metric[FAMILIES]; /* of its best default route in the main table */
	bool routed[FAMILIES];     /* it leads, or with these addresses has led, to the world */
	union ip_address gateway[FAMILIES]; /* the last that it had, or zero */
	struct peer *peer;                  /* or NULL */

	struct link_node node;
	struct link *master;
	LIST_HEAD(, link) uppers;
	LIST_ENTRY(link) among_uppers, among_changed;
	bool changed, seen, access_point_known;
};

struct link *link_new(struct links *links, int ifindex);
void link_remove(struct link *link);
struct link *link_find(const struct links *links, int ifindex);
struct link *link_find_by_name(const struct links *links, const char *name);

/* Takes in what the kernel says of a link, and passes the consequences up its stack. */
void link_set_facts(struct link *link, const struct link_facts *facts, uint64_t now);
/* For when any of them may have changed: after a dump, a sleep or new settings. */
void links_review(struct links *links);

/*
 * Nothing that was heard before then counts any more, here or further up the stack.
 * All those links count as changed, even if the time is long past.
 */
void link_end_stay(struct link *link, uint64_t when);
/* Copies peer, which may be NULL. */
void link_set_peer(struct link *link, const struct peer *peer);

/* Calls visit for each link at the bottom of the stack by which this one's packets leave now. */
typedef void cable_visitor(const struct link *cable, void *userdata);
void link_visit_cables(const struct link *link, cable_visitor *visit, void *userdata);
/* Their peer, if there is exactly one and it has been heard in this stay. */
const struct peer *link_peer(const struct link *link);
/* It has a carrier, and is not a bond's spare. */
bool link_is_active(const struct link *link);
/* It, or a link that leaves by it, has an IP address. */
bool link_is_in_use(const struct link *link);
/*
 * Whether a place that is known from the cable is this link's: it has an address, so that the place
 * is ranked with its other answers, or it is a cable that nothing uses yet.
 */
bool link_speaks_for_cable(const struct link *link);
/* A bridge that leads only to guests. */
bool link_is_inward(const struct link *link);

void link_touch(struct link *link);
/* And all beneath it, for which it may have come into use or gone out of it. */
void link_touch_stack(struct link *link);
void link_renew(struct link *link);
/* Empties the list of changed links. All that the kernel has yet to tell is later than now. */
void links_settle(struct links *links, uint64_t now);

/* Whether what was heard then, in that stay, is about the network that the link is on now. */
bool link_is_in_stay(const struct link *link, const struct stay *stay, uint64_t heard);
