/* SPDX-License-Identifier: MIT */
/* What leads to a row's place. */
#pragma once

#include "site/lists.h"
#include "site/row.h"

/* A mac and a circuit within each subnet, and the ports and access points */
#define MAX_KEYS (4 * MAX_LIST_ITEMS)

struct keys {
	struct site_key items[MAX_KEYS];
	size_t count;
	char subnets[MAX_LIST_ITEMS][SUBNET_TEXT_SIZE];
};

void keys_find(struct keys *keys, struct row *row);
/* Drops those that an earlier row has, and says so. */
void keys_drop_known(struct keys *keys, struct row *row, const struct site_cells *place);
