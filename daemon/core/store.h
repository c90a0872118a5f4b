/* SPDX-License-Identifier: MIT */
/* The last word of every source, whether or not it still holds. */
#pragma once

#include "daemon/core/answer.h"
#include "daemon/host/table.h"

enum channel {
	FROM_HOOK,
	FROM_QUERY,
	CHANNELS
};

struct slot {
	struct row row;
	struct answer *answers[FAMILIES][CHANNELS];
};

struct store {
	struct answer *manual;
	struct table slots;
};

struct answer *store_get(const struct store *store, int ifindex, enum family family,
			 enum channel channel);
/* NULL withdraws. Without memory the answer is logged as lost. */
void store_put(struct store *store, int ifindex, enum family family, enum channel channel,
	       struct answer *answer);
void store_orphan(struct store *store, int ifindex);
void store_withdraw_all(struct store *store, enum channel channel);
void store_clear(struct store *store);
