/* SPDX-License-Identifier: MIT */
/* Which location is current: pure functions of the store, the links and the time. */
#pragma once

#include "common/clock.h"
#include "daemon/core/store.h"
#include "daemon/host/links.h"

struct world {
	const struct store *store;
	const struct table *links;
	const struct settings *settings;
	uint64_t now, asleep;
};

/* What an answer is worth now. Up to STANDING_SILENT, it is about the current network. */
enum standing {
	STANDING_USABLE,
	STANDING_MALFORMED,
	STANDING_NOT_OFFERED,
	STANDING_SILENT, /* a lease, but the client did not ask or did not hear from a server */
	STANDING_ENDED,
	STANDING_EXPIRED,
	STANDING_MOVED,
	STANDING_LINK_DOWN,
	STANDING_NO_LINK,
	STANDING_TUNNEL,
	STANDING_IGNORED,
};

struct candidate {
	struct answer *answer;   /* borrowed from the store; NULL for no candidate */
	const struct link *link; /* NULL if manual or gone */
	enum standing standing;
	uint64_t expires;
};

/* The best usable candidate, on one interface if that is given. Linear in the links. */
struct candidate choose(const struct world *world, const char *interface);

/* Every answer that holds a location or a fault, the best first. The array is the caller's. */
int list_candidates(const struct world *world, struct candidate **result, size_t *result_count);

/* One channel's answer, and the one that counts of the two. */
struct candidate judge(const struct world *world, int ifindex, enum family family,
		       enum channel channel);
struct candidate link_candidate(const struct world *world, int ifindex, enum family family);

/* Negative if a is better. Where rule is not NULL, it gets the reason. */
int compare_candidates(const struct candidate *a, const struct candidate *b, const char **rule);

uint64_t next_expiry(const struct world *world);

/* "eth0 (dhcpv4)" or "location.xml". */
#define ORIGIN_SIZE (ESCAPED_SIZE(IF_NAMESIZE) + 16)
char *candidate_origin(const struct candidate *candidate, char origin[ORIGIN_SIZE]);
char *candidate_interface(const struct candidate *candidate, char label[ORIGIN_SIZE]);
