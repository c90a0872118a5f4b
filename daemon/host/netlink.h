/* SPDX-License-Identifier: MIT */
/* Keeps the manager's links in step with the kernel. */
#pragma once

#include "daemon/manager.h"

int netlink_new(struct netlink **result, struct manager *manager);
void netlink_free(struct netlink *netlink);

/* Fetches what events alone could not tell. Returns when to try again, or NEVER. */
uint64_t netlink_update(struct netlink *netlink);
