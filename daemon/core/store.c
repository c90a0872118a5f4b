/* SPDX-License-Identifier: MIT */
#include "daemon/core/store.h"

#include <errno.h>

#include "common/log.h"

struct answer *store_get(const struct store *store, int ifindex, enum family family,
			 enum channel channel)
{
	const struct slot *slot = table_find(&store->slots, ifindex);

	return slot ? slot->answers[family][channel] : NULL;
}

static void drop_if_empty(struct store *store, struct slot *slot)
{
	FOR_EACH_FAMILY (family)
		if (slot->answers[family][FROM_HOOK] || slot->answers[family][FROM_QUERY])
			return;
	table_remove(&store->slots, &slot->row);
	free(slot);
}

void store_put(struct store *store, int ifindex, enum family family, enum channel channel,
	       struct answer *answer)
{
	struct slot *slot = table_find(&store->slots, ifindex);

	if (!slot && !answer)
		return;
	if (!slot) {
		slot = calloc(1, sizeof(*slot));
		if (!slot) {
			log_failure(-ENOMEM, "keep an answer");
			return;
		}
		slot->row.ifindex = ifindex;
		table_insert(&store->slots, &slot->row);
	}
	answer_replace(&slot->answers[family][channel], answer);
	drop_if_empty(store, slot);
}

void store_orphan(struct store *store, int ifindex)
{
	FOR_EACH_FAMILY (family) {
		struct answer *recorded = store_get(store, ifindex, family, FROM_HOOK);

		if (recorded)
			recorded->orphaned = true;
		store_put(store, ifindex, family, FROM_QUERY, NULL);
	}
}

void store_withdraw_all(struct store *store, enum channel channel)
{
	FOR_EACH_ROW (struct slot, slot, &store->slots) {
		FOR_EACH_FAMILY (family)
			answer_replace(&slot->answers[family][channel], NULL);
		drop_if_empty(store, slot);
	}
}

void store_clear(struct store *store)
{
	answer_replace(&store->manual, NULL);
	store_withdraw_all(store, FROM_HOOK);
	store_withdraw_all(store, FROM_QUERY);
}
