/* SPDX-License-Identifier: MIT */
/* The last word of every source on every link, whether or not it still holds. */
#pragma once

#include "daemon/core/answer.h"
#include "daemon/host/table.h"

/* The index under which answers that are bound to no link are kept. */
#define EVERYWHERE 0

/* One link's answers, at most one of each kind. */
struct slot {
	struct row row;
	struct answer **answers;
	size_t count;
};

struct store {
	struct table slots;
};

struct answer *store_get(const struct store *store, int ifindex, const struct answer_kind *kind);
/* NULL withdraws. Without memory the answer is logged as lost. */
void store_put(struct store *store, int ifindex, const struct answer_kind *kind,
	       struct answer *answer);
void store_withdraw_all(struct store *store, const struct answer_kind *kind);
/* Of all answers, exactly those with one of these digests count as corrected. */
void store_mark_corrected(struct store *store, const uint64_t *digests, size_t count);
