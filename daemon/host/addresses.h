/* SPDX-License-Identifier: MIT */
/* The IP addresses of one link. */
#pragma once

#include <netinet/in.h>

#include "common/family.h"
#include "common/util.h"

union ip_address {
	uint8_t bytes[16]; /* first, so that an initialiser clears them all */
	struct in_addr v4;
	struct in6_addr v6;
};

struct address {
	enum family family;
	union ip_address ip;
	unsigned prefix_length;
	bool global;    /* or else link-local */
	bool tentative; /* not yet usable (RFC 4862 §5.4) */
	bool deprecated, leased;
	bool temporary;                      /* RFC 8981 */
	bool lasting;                        /* it has no lifetime */
	uint64_t appeared, renewed, expires; /* by the kernel's account */
	/* When an event showed it to be new, or to have a longer life; or 0. A dump shows neither.
	 */
	uint64_t added, extended;
	bool seen; /* by the dump in progress */
};

struct addresses {
	struct address *list;
	size_t count;
};

/* Returns 1 for a lease that is new or has been renewed. */
int addresses_put(struct addresses *addresses, const struct address *address, bool from_event);
void addresses_drop(struct addresses *addresses, const struct address *address);

/* A usable one, or NULL. */
const struct address *addresses_find(const struct addresses *addresses, enum family family,
				     union ip_address ip);
/* In the subnet of the latest lease, the leased address that lasts longest; or NULL. */
const struct address *addresses_lease(const struct addresses *addresses, enum family family);
/* The one that a DHCP message is sent from, or NULL. */
const struct address *addresses_source(const struct addresses *addresses, enum family family);
bool addresses_have_global(const struct addresses *addresses, enum family family);

union ip_address ip_prefix(union ip_address ip, unsigned length);

static inline bool same_ip(union ip_address a, union ip_address b)
{
	return memcmp(a.bytes, b.bytes, sizeof(a.bytes)) == 0;
}

static inline bool ip_is_zero(union ip_address ip)
{
	return same_ip(ip, (union ip_address){ { 0 } });
}

static inline bool address_has_in_subnet(const struct address *address, union ip_address ip)
{
	return same_ip(ip_prefix(ip, address->prefix_length),
		       ip_prefix(address->ip, address->prefix_length));
}
