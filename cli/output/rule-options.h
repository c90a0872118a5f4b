/* SPDX-License-Identifier: MIT */
/* A rule's place as DHCP options. */
#pragma once

#include "cli/output/plan.h"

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

/* Equal for those that send the same hosts the same options, in whatever subnet. */
uint64_t rule_digest(const struct plan *plan, const struct rule *rule);
uint64_t rules_digest(const struct plan *plan, const struct rules *rules);
