/* SPDX-License-Identifier: MIT */
/* Keeps the links, their addresses and the default routes in step with the kernel. */
#pragma once

#include "daemon/host/loop.h"
#include "daemon/host/routes.h"

struct netlink;

int netlink_new(struct netlink **result, struct loop *loop, struct routes *routes);
void netlink_free(struct netlink *netlink);

/* Fetches what events alone could not tell. Returns when to try again, or NEVER. */
uint64_t netlink_update(struct netlink *netlink);

/* Hands handler every message on a socket, however long and whatever its sequence number. */
struct nl_sock;
struct nl_msg;
void netlink_deliver(struct nl_sock *socket, int (*handler)(struct nl_msg *, void *),
		     void *userdata);
