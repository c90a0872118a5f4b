/* SPDX-License-Identifier: MIT */
#include "daemon/host/addresses.h"

#include <errno.h>

/* Lifetimes come in whole seconds, and managers restate them without having renewed. */
#define RENEWAL_MARGIN (1500 * USEC_PER_MSEC)

static struct address *find(const struct addresses *addresses, const struct address *like)
{
	for (size_t i = 0; i < addresses->count; i++) {
		struct address *address = &addresses->list[i];

		if (address->family == like->family &&
		    memcmp(address->ip.bytes, like->ip.bytes, sizeof(like->ip.bytes)) == 0)
			return address;
	}
	return NULL;
}

int addresses_put(struct addresses *addresses, const struct address *address)
{
	struct address *known = find(addresses, address);
	bool renewed = address->leased && (!known || !known->leased ||
					   address->expires > known->expires + RENEWAL_MARGIN);

	if (!known) {
		if (!GROW(addresses->list, addresses->count))
			return -ENOMEM;
		known = &addresses->list[addresses->count++];
	}
	*known = *address;
	return renewed;
}

void addresses_drop(struct addresses *addresses, const struct address *address)
{
	struct address *known = find(addresses, address);

	if (!known)
		return;
	addresses->count--;
	memmove(known, known + 1,
		(size_t)(addresses->list + addresses->count - known) * sizeof(*known));
}

const struct address *addresses_lease(const struct addresses *addresses, enum family family)
{
	const struct address *longest = NULL;

	for (size_t i = 0; i < addresses->count; i++) {
		const struct address *address = &addresses->list[i];

		if (address->family == family && address->leased &&
		    (!longest || address->expires > longest->expires))
			longest = address;
	}
	return longest;
}

const struct address *addresses_source(const struct addresses *addresses, enum family family)
{
	const struct address *lease = addresses_lease(addresses, family);

	if (lease && lease->is_source)
		return lease;
	for (size_t i = 0; i < addresses->count; i++)
		if (addresses->list[i].family == family && addresses->list[i].is_source)
			return &addresses->list[i];
	return NULL;
}
