/* SPDX-License-Identifier: MIT */
/* Reads a dhcpd.conf for its subnets, and names the options that compete with the table's. */
#pragma once

#include "cli/output/plan.h"

struct dhcpd_block {
	size_t start; /* in the text, right behind the opening brace */
	bool is_shared_network;
	bool is_empty;        /* and so only tells dhcpd of a link that it listens on */
	size_t subnet_count;  /* of a shared network: the blocks that follow it */
	struct subnet subnet; /* of the others */
};

struct dhcpd_base {
	struct bytes text; /* with those included files that declare a subnet */
	struct dhcpd_block *blocks;
	size_t block_count;
	bool authoritative;
};

void dhcpd_base_read(struct dhcpd_base *base, struct plan *plan);
void dhcpd_base_clear(struct dhcpd_base *base);
