/* SPDX-License-Identifier: MIT */
/* Applies what the kernel says to the links and their addresses. netlink.c reads it. */
#pragma once

#include "daemon/host/routes.h"

/* RTM_NEWADDR or RTM_DELADDR. */
struct address_message {
	int ifindex;
	enum family family;
	union ip_address ip;
	unsigned prefix_length, scope, flags; /* RT_SCOPE_ and IFA_F_ */
	uint32_t lifetime;                    /* seconds; UINT32_MAX for none */
	uint32_t created, updated;            /* hundredths of a second on the monotonic clock */
};

/* These fail only for lack of memory. */
int mirror_link(struct routes *routes, const struct link_facts *facts);
int mirror_address(struct routes *routes, const struct address_message *message);

void mirror_link_removal(struct routes *routes, int ifindex);
void mirror_address_removal(struct routes *routes, const struct address_message *message);

/* Around a dump of the links and addresses. The routes are to be dumped after it. */
void mirror_begin_dump(struct routes *routes);
void mirror_end_dump(struct routes *routes);
