/* SPDX-License-Identifier: MIT */
/*
 * Asks a link's gateway for its hardware address. The kernel's own entry will not do: it may have
 * been made on the network before.
 */
#pragma once

#include "daemon/host/links.h"
#include "daemon/host/loop.h"

struct gateways {
	struct loop *loop;
	struct links *links;
	struct table probes;
	sd_event_source *sockets[FAMILIES]; /* while a question is out */
};

/*
 * The address with which the gateway has answered in this stay. Until then it is NULL, and the
 * gateway is asked, ever more rarely. The link counts as changed when the answer comes.
 */
const uint8_t *gateway_mac(struct gateways *gateways, const struct link *link, enum family family);

/* Whether a first question is about to go out, or has and is not yet answered. */
bool gateways_await(const struct gateways *gateways);

/* Returns when to call again, or NEVER. */
uint64_t gateways_update(struct gateways *gateways, uint64_t now);
void gateways_clear(struct gateways *gateways);
