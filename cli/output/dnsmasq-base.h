/* SPDX-License-Identifier: MIT */
/* Reads a dnsmasq.conf for its ranges, and names the options that compete with the table's. */
#pragma once

#include "cli/output/plan.h"

struct dnsmasq_range {
	struct subnet subnet; /* the smallest around its addresses, or that of its mask */
	unsigned line;
	char *tag; /* that it sets, or NULL */
	/* In the base's text: that tag's field with its comma, or where one would go. */
	const char *tag_start, *tag_end;
};

struct dnsmasq_base {
	struct dnsmasq_range *ranges; /* of the plan's family, in the order of the file */
	size_t range_count;
	bool has_other_ranges; /* of that family, which cannot be given a place */
	bool has_shared_network;
};

void dnsmasq_base_read(struct dnsmasq_base *base, struct plan *plan);
void dnsmasq_base_clear(struct dnsmasq_base *base);
