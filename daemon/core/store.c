/* SPDX-License-Identifier: MIT */
#include "daemon/core/store.h"

#include <errno.h>

#include "common/log.h"

static struct answer **find(const struct slot *slot, const struct answer_kind *kind)
{
	for (size_t i = 0; slot && i < slot->count; i++)
		if (slot->answers[i]->kind == kind)
			return &slot->answers[i];
	return NULL;
}

struct answer *store_get(const struct store *store, int ifindex, const struct answer_kind *kind)
{
	struct answer **place = find(table_find(&store->slots, ifindex), kind);

	return place ? *place : NULL;
}

static void withdraw(struct store *store, struct slot *slot, struct answer **place)
{
	answer_unref(*place);
	*place = slot->answers[--slot->count];
	if (slot->count > 0)
		return;
	table_remove(&store->slots, &slot->row);
	free(slot->answers);
	free(slot);
}

static struct answer **add_place(struct store *store, struct slot *slot, int ifindex)
{
	AUTO_FREE struct slot *new_slot = slot ? NULL : calloc(1, sizeof(*slot));

	if (new_slot)
		slot = new_slot;
	if (!slot || !GROW(slot->answers, slot->count))
		return NULL;
	slot->row.ifindex = ifindex;
	if (new_slot)
		table_insert(&store->slots, &TAKE(new_slot)->row);
	slot->answers[slot->count] = NULL;
	return &slot->answers[slot->count++];
}

void store_put(struct store *store, int ifindex, const struct answer_kind *kind,
	       struct answer *answer)
{
	struct slot *slot = table_find(&store->slots, ifindex);
	struct answer **place = find(slot, kind);

	if (answer && !place)
		place = add_place(store, slot, ifindex);
	if (answer && place)
		answer_replace(place, answer);
	else if (answer)
		log_failure(-ENOMEM, "keep an answer");
	else if (place)
		withdraw(store, slot, place);
}

void store_withdraw_all(struct store *store, const struct answer_kind *kind)
{
	FOR_EACH_ROW (struct slot, slot, &store->slots)
		store_put(store, slot->row.ifindex, kind, NULL);
}

void store_mark_corrected(struct store *store, const uint64_t *digests, size_t count)
{
	FOR_EACH_ROW (struct slot, slot, &store->slots) {
		for (size_t i = 0; i < slot->count; i++) {
			struct answer *answer = slot->answers[i];

			answer->corrected = false;
			for (size_t j = 0; answer->complete && j < count; j++)
				answer->corrected |= digests[j] == answer_digest(answer);
		}
	}
}
