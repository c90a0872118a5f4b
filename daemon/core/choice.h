/* SPDX-License-Identifier: MIT */
/* Which location is current: pure functions of the store, the links and the time. */
#pragma once

#include "common/clock.h"
#include "daemon/core/store.h"
#include "daemon/host/host.h"

struct world {
	struct host host;
	struct store store;
	bool starting; /* callers are kept waiting for the first answer */
};

/* What an answer is worth now. Up to STANDING_EMPTY, it is about the current network. */
enum standing {
	STANDING_USABLE,
	STANDING_MALFORMED,
	STANDING_EMPTY,
	STANDING_EXPIRED,
	STANDING_MOVED,
	STANDING_LINK_DOWN,
	STANDING_NO_LINK,
	STANDING_TUNNEL,
	STANDING_IGNORED,
};

struct candidate {
	struct answer *answer;   /* borrowed from the store; NULL for no candidate */
	const struct link *link; /* NULL if it is bound to none, or that is gone */
	enum standing standing;
};

/* No answer is an empty one. */
struct candidate judge(const struct world *world, struct answer *answer);
/* STANDING_USABLE unless the link itself rules out any location. */
enum standing link_standing(const struct link *link);
/* What it would be worth wherever and whenever it held. */
enum standing content_standing(const struct answer *answer);

/* The best usable candidate, on one interface if that is given. Linear in the answers. */
struct candidate choose(const struct world *world, const char *interface);

struct place_keys {
	char elin[PLACE_KEY_SIZE], place_id[PLACE_KEY_SIZE]; /* "" for none */
};

/* Its own, or else those of the best answer on the same link that agrees with it. */
struct place_keys candidate_keys(const struct world *world, const struct candidate *candidate);

/* Every answer that holds a location or a fault, the best first. The array is the caller's. */
int list_candidates(const struct world *world, struct candidate **result, size_t *result_count);

/* That of its default route. A link has one, so that its answers are never ordered by their routes.
 */
uint64_t link_metric(const struct link *link);

/* Negative if a is better. Where rule is not NULL, it gets the reason. */
#define RULE_SIZE 96
int compare_candidates(const struct candidate *a, const struct candidate *b, char *rule);

uint64_t next_expiry(const struct world *world);

/* Such as "eth0 (NAME)", or the title of a kind that is bound to no link. */
#define ORIGIN_SIZE (ESCAPED_SIZE(IF_NAMESIZE) + 16)
char *candidate_origin(const struct candidate *candidate, char origin[ORIGIN_SIZE]);
char *candidate_interface(const struct candidate *candidate, char label[ORIGIN_SIZE]);
