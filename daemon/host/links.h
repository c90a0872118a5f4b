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

struct links {
	struct table table;
	LIST_HEAD(, link) changed; /* since the last pass, so that it need not visit the rest */
	uint64_t asleep, serials;
	char ignored[SETTING_SIZE], allowed_tunnels[SETTING_SIZE];
};

struct link {
	struct row row;
	struct links *all;
	uint64_t serial; /* unlike an index, never used again */
	char name[IF_NAMESIZE];
	char label[ESCAPED_SIZE(IF_NAMESIZE)]; /* the name, fit for D-Bus */
	bool loopback, wireless, carrier;
	bool running;         /* and authenticated, where 802.1X or WPA applies */
	bool ignored, tunnel; /* neither asked nor believed */

	struct stay stay;
	uint64_t since;              /* the last ending that the kernel did not count */
	uint64_t epoch;              /* a serial that changes with every ending */
	uint64_t renewals[FAMILIES]; /* grows when there is reason to ask again */

	uint64_t metric[FAMILIES]; /* of its best default route */
	struct addresses addresses;

	struct link_node node;
	struct link *master;
	LIST_HEAD(, link) uppers;
	LIST_ENTRY(link) among_uppers, among_changed;
	bool changed, seen;
};

struct link *link_new(struct links *links, int ifindex);
void link_remove(struct link *link);
struct link *link_find(const struct links *links, int ifindex);
struct link *link_find_by_name(const struct links *links, const char *name);

/* Takes in what the kernel says of a link, and passes the consequences up its stack. */
void link_set_facts(struct link *link, const struct link_facts *facts, uint64_t now);
/* For when any of them may have changed: after a dump, a sleep or new settings. */
void links_review(struct links *links);

void link_touch(struct link *link);
void link_renew(struct link *link);
/* Empties the list of changed links. */
void links_settle(struct links *links);

/* Whether what was heard then, in that stay, is about the network that the link is on now. */
bool link_is_in_stay(const struct link *link, const struct stay *stay, uint64_t heard);
