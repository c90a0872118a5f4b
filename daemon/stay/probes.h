/* SPDX-License-Identifier: MIT */
/*
 * Asks a link's routers for their hardware addresses and prefixes. The kernel's own entries will
 * not do: they may have been made on the network before.
 */
#pragma once

#include "daemon/stay/private.h"

/*
 * Until it is answered in this stay, the probe is sent, ever more rarely. For an address that is
 * newer than the probe, it starts afresh.
 */
const struct probe *probe_want(struct stay *stay, enum probe_kind kind, union ip_address gateway,
			       const struct address *address);
/* Whether a first probe is about to go out, or has and is not yet answered. */
bool probes_await(const struct stay *stay);

/* Returns when to call again, or NEVER. */
uint64_t probes_update(struct stays *stays, uint64_t now);
void probes_forget(struct stay *stay);
void probes_close(struct stays *stays);
