/* SPDX-License-Identifier: MIT */
/* The IP addresses of one link. */
#pragma once

#include <netinet/in.h>

#include "common/family.h"
#include "common/util.h"

union ip_address {
	struct in_addr v4;
	struct in6_addr v6;
	uint8_t bytes[16];
};

struct address {
	enum family family;
	union ip_address ip;
	bool is_source; /* a question may be sent from it */
	bool leased;
	uint64_t expires;
	bool seen; /* by the dump in progress */
};

struct addresses {
	struct address *list;
	size_t count;
};

/* Returns 1 for a lease that is new or has been renewed. */
int addresses_put(struct addresses *addresses, const struct address *address);
void addresses_drop(struct addresses *addresses, const struct address *address);

/* The leased address that lasts longest, or NULL. */
const struct address *addresses_lease(const struct addresses *addresses, enum family family);
const struct address *addresses_source(const struct addresses *addresses, enum family family);
