/* SPDX-License-Identifier: MIT */
/* A table as a DHCP server sees it: subnets, with hosts, ports and switches as their exceptions. */
#pragma once

#include "cli/output/rule-options.h"

/* Ends a reason for leaving an exception out. */
#define INSTEAD ", so its host would get the place of the whole subnet"

/* Sorts the rules into scopes. no_relay_ids is why the server cannot match those, or NULL. */
void plan_subnets(struct plan *plan, const char *no_relay_ids);

/*
 * For one of the server's subnets: all that applies there, but for plan->everywhere. One that has
 * no row is noted for a warning.
 */
struct rules plan_rules_for(struct plan *plan, const struct subnet *subnet);

/* Exceptions of one rank never fit the same request. */
bool rules_rank_alike(const struct rule *a, const struct rule *b);

/* One of the server's subnets on a link that has several: a shared network. */
struct link_subnet {
	struct subnet subnet;
	struct rules rules;
};

/*
 * An Information-request names no address (RFC 8415 §18.2.6), so it can only get the rules that all
 * subnets of the link with any agree on. NULL if there are none; a disagreement gets a warning.
 */
const struct rules *plan_rules_for_link(struct plan *plan, const struct link_subnet *subnets,
					size_t count);

/* An exception's test: each part is in hex, or NULL. */
struct rule_test {
	const char *mac, *circuit_id, *remote_id;
};

struct rule_test rule_test(const struct rule *rule);
void print_test_part(FILE *out, const char *part, const char *separator);

/* Begins a comment. Option 144 may be the site's own, so only its administrator can delete it. */
#define IF_STALE "If an earlier export gave it coordinates:"

/* For a router, which knows subnets by the names of its pools. */
void plan_pools(struct plan *plan, void (*print)(struct plan *plan, const char *pool,
						 const struct rule_options *options));
