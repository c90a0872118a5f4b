/* SPDX-License-Identifier: MIT */
#include "daemon/host/addresses.h"

#include <errno.h>

/* Lifetimes come in whole seconds, and managers restate them without having renewed. */
#define RENEWAL_MARGIN (1500 * USEC_PER_MSEC)

static struct address *find(const struct addresses *addresses, const struct address *like)
{
	for (size_t i = 0; i < addresses->count; i++) {
		struct address *address = &addresses->list[i];

		if (address->family == like->family && same_ip(address->ip, like->ip))
			return address;
	}
	return NULL;
}

int addresses_put(struct addresses *addresses, const struct address *address, uint64_t now)
{
	struct address *known = find(addresses, address), latest = *address;
	bool renewed = address->leased && !address->tentative &&
		       (!known || !known->leased || known->tentative ||
			address->expires > known->expires + RENEWAL_MARGIN);

	if (known) {
		latest.appeared = known->appeared;
		latest.renewed = known->renewed;
	} else if (GROW(addresses->list, addresses->count)) {
		known = &addresses->list[addresses->count++];
	} else {
		return -ENOMEM;
	}
	if (renewed)
		latest.renewed = now;
	*known = latest;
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

		if (address->family == family && address->leased && !address->tentative &&
		    (!longest || address->expires > longest->expires))
			longest = address;
	}
	return longest;
}

static const struct address *first(const struct addresses *addresses, enum family family,
				   bool global)
{
	for (size_t i = 0; i < addresses->count; i++) {
		const struct address *address = &addresses->list[i];

		if (address->family == family && address->global == global && !address->tentative)
			return address;
	}
	return NULL;
}

const struct address *addresses_source(const struct addresses *addresses, enum family family)
{
	const struct address *lease = family == IPV4 ? addresses_lease(addresses, family) : NULL;

	return lease ? lease : first(addresses, family, family == IPV4);
}

bool addresses_have_global(const struct addresses *addresses, enum family family)
{
	return first(addresses, family, true);
}

union ip_address ip_prefix(union ip_address ip, unsigned length)
{
	for (unsigned bit = length; bit < 8 * sizeof(ip.bytes); bit++)
		ip.bytes[bit / 8] &= (uint8_t) ~(0x80 >> bit % 8);
	return ip;
}
