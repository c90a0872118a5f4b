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
	bool lasting; /* it has no lifetime */
	uint64_t appeared, expires;
	uint64_t restated, renewed; /* when the kernel last told of it, and of a longer lease */
	bool seen;                  /* by the dump in progress */
};

struct addresses {
	struct address *list;
	size_t count;
};

/* Returns 1 for a lease that is new or has been renewed. */
int addresses_put(struct addresses *addresses, const struct address *address, uint64_t now);
void addresses_drop(struct addresses *addresses, const struct address *address);

/* The leased address that lasts longest, or NULL. */
const struct address *addresses_lease(const struct addresses *addresses, enum family family);
/* The one that a DHCP message is sent from, or NULL. */
const struct address *addresses_source(const struct addresses *addresses, enum family family);
bool addresses_have_global(const struct addresses *addresses, enum family family);

union ip_address ip_prefix(union ip_address ip, unsigned length);

static inline bool same_ip(union ip_address a, union ip_address b)
{
	return memcmp(a.bytes, b.bytes, sizeof(a.bytes)) == 0;
}
