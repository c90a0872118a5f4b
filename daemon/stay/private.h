/* SPDX-License-Identifier: MIT */
/* For the files of this folder alone. */
#pragma once

#include "daemon/host/links.h"
#include "daemon/host/loop.h"
#include "daemon/stay/id.h"

/* What tells one network from another while the carrier stays up. */
enum landmark {
	LANDMARK_LEASE_V4,
	LANDMARK_LEASE_V6,
	LANDMARK_STATIC_V4,
	LANDMARK_SLAAC,
	LANDMARK_ACCESS_POINT,
	LANDMARK_SWITCH_PORT,
	LANDMARK_STATIC_V6,
	LANDMARKS,
};

struct lease_evidence {
	union ip_address address;
	uint64_t when; /* or 0 */
};

/* What a restart must not lose. note.c stores it as it is, so a change takes a new version. */
struct stay_state {
	stay_id id, begun_by[CAUSES]; /* the last that each cause has begun */
	struct stay_stamp stamp;

	uint64_t began; /* nothing that the daemon heard earlier counts; 0 in a link's first stay */
	uint64_t online;
	/* The last ending that a stamp does not show, and the last such other than by a subnet. */
	uint64_t unstamped, moved;
	uint64_t vouched; /* the landmarks were still there then */

	uint64_t landmarks[LANDMARKS]; /* digests; 0 where none has been seen */
	struct lease_evidence leases[FAMILIES];
	union ip_address gateways[FAMILIES];
	uint32_t marks;
	bool carrier, metered;
};

enum probe_kind {
	PROBE_ARP,       /* for the gateway of each family */
	PROBE_NEIGHBOUR, /* RFC 4861 §7.2 */
	PROBE_ROUTER,    /* RFC 4861 §6.3.7 */
	PROBE_KINDS,
};

struct probe {
	bool wanted, answered;
	union ip_address gateway;
	uint8_t mac[ETH_ALEN];
	uint64_t first_sent, last_sent;
};

#define MAX_PREFIXES 8

/* What the routers have said in one stay. */
struct routers {
	stay_id stay;
	struct probe probes[PROBE_KINDS];
	struct {
		union ip_address prefix;
		unsigned length;
	} prefixes[MAX_PREFIXES];
	size_t prefix_count;
};

struct stay {
	struct stays *all;
	struct link *link; /* NULL once it is gone */
	int ifindex;
	bool adopted; /* until then, the link's stack may not be known yet */
	struct stay_state state;
	uint64_t noted; /* a digest of the state as it was last written, or 0 */

	struct peer *peers;
	size_t peer_count;
	uint64_t access_point_seen;
	struct routers routers;

	bool is_probing;
	LIST_ENTRY(stay) among_probing, among_removed;
};

struct stays {
	struct link_observer observer;
	struct loop *loop;
	struct links *links;
	LIST_HEAD(, stay) probing, removed;
	sd_event_source *sockets[FAMILIES]; /* while a probe is out */
	unsigned endings, surveyed;         /* counts */
	unsigned retry;                     /* of the notes */
};

/* The gateway, or the last one known if a VPN has taken its route; zero if there is none. */
static inline union ip_address gateway_of(const struct link *link, enum family family)
{
	return ip_is_zero(link->gateway[family]) ? link->next_hop[family] : link->gateway[family];
}
