/* SPDX-License-Identifier: MIT */
/* Keeps the links in step with the kernel. */
#pragma once

#include "daemon/host/links.h"
#include "daemon/host/loop.h"

struct netlink;

int netlink_new(struct netlink **result, struct loop *loop, struct links *links);
void netlink_free(struct netlink *netlink);

/* Fetches what events alone could not tell. Returns when to try again, or NEVER. */
uint64_t netlink_update(struct netlink *netlink);
