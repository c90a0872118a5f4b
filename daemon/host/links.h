/* SPDX-License-Identifier: MIT */
/* The host's links, and how they are stacked. mirror.c keeps them current. */
#pragma once

#include "common/escape.h"
#include "common/family.h"
#include "common/settings.h"
#include "common/stay.h"
#include "daemon/host/addresses.h"
#include "daemon/host/table.h"

#define NO_ROUTE UINT64_MAX

/* Wi-Fi 7 has an address for the access point as a whole, which comes first, and one for each band.
 */
#define MAX_ACCESS_POINT_ADDRESSES 5

struct access_point {
	uint8_t addresses[MAX_ACCESS_POINT_ADDRESSES][ETH_ALEN];
	size_t count;     /* 0 while the radio has joined none */
	uint64_t changed; /* when, or 0 */
};

struct link;
struct stay;

/* Is told of each change as it happens, since the next may undo it. */
struct link_observer {
	int (*added)(struct link_observer *observer, struct link *link);
	void (*changed)(struct link *link); /* it, or anything beneath it */
	void (*removed)(struct link *link);
};

struct links {
	struct table table;
	LIST_HEAD(, link) changed; /* since the last pass, so that it need not visit the rest */
	uint64_t settled;          /* when that was */
	struct sleep sleep;
	bool dumping;
	struct link_observer *observer;
	char ignored[SETTING_SIZE], allowed_tunnels[SETTING_SIZE];
};

struct link {
	struct row row;
	struct links *all;
	char name[IF_NAMESIZE];
	char label[ESCAPED_SIZE(IF_NAMESIZE)]; /* the name, fit for D-Bus */
	bool loopback, wireless, carrier;
	bool radio;           /* wireless, and known to nl80211 */
	bool running;         /* and authenticated, where 802.1X or WPA applies */
	bool ignored, tunnel; /* neither asked nor believed */

	struct stay *stay;           /* daemon/stay's own */
	uint64_t renewals[FAMILIES]; /* grows when there is reason to ask again */

	struct addresses addresses;
	uint64_t metric[FAMILIES]; /* of its best default route in the main table */
	bool routed[FAMILIES];     /* it leads, or with these addresses has led, to the world */
	union ip_address gateway[FAMILIES];  /* the last that it had, or zero */
	union ip_address next_hop[FAMILIES]; /* the likeliest, for when that is not known */
	struct access_point access_point;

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
void link_set_facts(struct link *link, const struct link_facts *facts);
/* For when any of them may have changed: after a dump, a sleep or new settings. */
void links_review(struct links *links);

/* Only the addresses and their count are taken. */
void link_set_access_point(struct link *link, const struct access_point *point);

/* Calls visit for each link at the bottom of the stack by which this one's packets leave now. */
typedef void cable_visitor(const struct link *cable, void *userdata);
void link_visit_cables(const struct link *link, cable_visitor *visit, void *userdata);
/* It is at the bottom of its stack; or it is a team, which does not tell what it uses. */
bool link_is_cable(const struct link *link);
/* It has a carrier, and is neither a bond's spare nor a team's port. */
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
/* And all that leave by it. */
void link_touch_above(struct link *link);
void link_renew(struct link *link);
/* Empties the list of changed links. All that the kernel has yet to tell is later than now. */
void links_settle(struct links *links, uint64_t now);

static inline bool link_is_team(const struct link *link)
{
	return streq(link->node.facts.kind, "team");
}
