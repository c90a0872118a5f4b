/* SPDX-License-Identifier: MIT */
/* A table as a DHCP server sees it: subnets, with hosts and circuits as their exceptions. */
#pragma once

#include "cli/output/plan.h"

#define ALREADY_MERGED "--into takes the file that you edit, and not an earlier export"

/* Sorts the rules into scopes. no_circuits is why the server cannot match one, or NULL. */
void plan_subnets(struct plan *plan, const char *no_circuits);

/* For one of the server's subnets: the rules of every scope around it, the narrowest first. */
struct rules plan_rules_for(const struct plan *plan, const struct subnet *subnet);

/* For a server that fills an exception's gaps from its subnet. */
void plan_warn_of_inheritance(struct plan *plan, const struct rule *exception);

/* The address, and any coordinates. */
struct rule_options {
	struct site_place place;
	struct dhcp_option items[2];
	size_t count;
};

/* Also fails the plan if the server cannot send that much. */
void rule_options(struct plan *plan, const struct rule *rule, struct rule_options *options);
void rule_options_clear(struct rule_options *options);
#define AUTO_OPTIONS __attribute__((cleanup(rule_options_clear)))

/* An exception's mac or circuit-id, in hex. */
void rule_print_key(FILE *out, const struct rule *rule, const char *separator);

/* For a router, which knows subnets by the names of its pools. */
void plan_pools(struct plan *plan, void (*print)(struct plan *plan, const char *pool,
						 const struct rule_options *options));
