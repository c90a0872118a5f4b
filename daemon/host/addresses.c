/* SPDX-License-Identifier: MIT */
#include "daemon/host/addresses.h"

#include <errno.h>

/* Lifetimes come in whole seconds, and managers restate them without having renewed. */
#define RENEWAL_MARGIN (1500 * USEC_PER_MSEC)

static struct address *find(const struct addresses *addresses, const struct address *like)
{
	for (size_t i = 0; i < addresses->count; i++) {
		struct address *address = &addresses->list[i];

		/* IPv4 allows one address with several prefix lengths. */
		if (address->family == like->family && same_ip(address->ip, like->ip) &&
		    (like->family == IPV6 || address->prefix_length == like->prefix_length))
			return address;
	}
	return NULL;
}

int addresses_put(struct addresses *addresses, const struct address *address, bool from_event)
{
	struct address *known = find(addresses, address), latest = *address;
	bool extended = known && !address->lasting &&
			(known->lasting || address->expires > known->expires + RENEWAL_MARGIN);
	bool renewed =
		address->leased && !address->tentative && (!known || known->tentative || extended);

	if (known) {
		latest.appeared = known->appeared;
		latest.renewed = extended ? address->renewed : known->renewed;
		latest.added = known->added;
		latest.extended = extended && from_event ? address->renewed : known->extended;
	} else if (GROW(addresses->list, addresses->count)) {
		known = &addresses->list[addresses->count++];
		latest.added = from_event ? address->appeared : 0;
	} else {
		return -ENOMEM;
	}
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

const struct address *addresses_find(const struct addresses *addresses, enum family family,
				     union ip_address ip)
{
	for (size_t i = 0; i < addresses->count; i++) {
		const struct address *address = &addresses->list[i];

		if (address->family == family && same_ip(address->ip, ip) && !address->tentative)
			return address;
	}
	return NULL;
}

/* An old lease may linger beside a new one, and outlast it. */
static bool is_better_lease(const struct address *a, const struct address *b)
{
	return a->family == IPV4 && !address_has_in_subnet(a, b->ip) ? a->renewed >= b->renewed
								     : a->expires > b->expires;
}

const struct address *addresses_lease(const struct addresses *addresses, enum family family)
{
	const struct address *best = NULL;

	for (size_t i = 0; i < addresses->count; i++) {
		const struct address *address = &addresses->list[i];

		if (address->family == family && address->leased && !address->tentative &&
		    (!best || is_better_lease(address, best)))
			best = address;
	}
	return best;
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
	for (unsigned byte = length / 8; byte < sizeof(ip.bytes); byte++)
		ip.bytes[byte] &= (uint8_t)(byte == length / 8 ? 0xff00 >> length % 8 : 0);
	return ip;
}
