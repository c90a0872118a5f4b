/* SPDX-License-Identifier: MIT */
/*
 * Sees the requests of the host's own DHCP client, and the DHCPACK that it gets. For that the
 * kernel has to show us each packet of the link, so it is done only while the client is likely to
 * speak.
 */
#pragma once

#include "daemon/host/loop.h"
#include "daemon/sources/dhcp/wire.h"
#include "daemon/stay/stay.h"

struct snoops {
	struct loop *loop;
	const struct links *links;
	void (*handler)(const struct link *link, enum family family, struct dhcp_request *request,
			void *userdata);
	void *userdata;
	struct table table;
	unsigned unproven; /* how many are on a veth that may well be a container's */
	unsigned retry;
};

/* What the inquiries on a link know of its client. */
struct client_habits {
	bool has_been_seen;     /* or at least an address has */
	uint64_t last_change;   /* of the link's addresses */
	uint64_t renewal_looms; /* if the request is still to be seen; or NEVER */
};

/* For each link that has changed, or whose habits have. */
void snoops_plan(struct snoops *snoops, const struct link *link, struct client_habits habits);
/* Hands over what has been seen so far. */
void snoops_catch_up(struct snoops *snoops, const struct link *link);
/* Opens and closes what is due. Returns when to call again, or NEVER. */
uint64_t snoops_update(struct snoops *snoops, bool host_is_routed, uint64_t now);
void snoops_clear(struct snoops *snoops);
