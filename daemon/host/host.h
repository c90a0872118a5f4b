/* SPDX-License-Identifier: MIT */
/* All that the kernel says about where the host is attached. */
#pragma once

#include "daemon/host/access-points.h"
#include "daemon/host/netlink.h"
#include "daemon/host/resume.h"

struct host {
	struct links links;
	uint64_t now;            /* on the boot clock, as of the last update */
	uint64_t boot_unix_time; /* what turns that into the wall clock */

	struct routes routes;
	struct access_points access_points;
	int sleep_counter;
	struct netlink *netlink;
	struct resume *resume;
};

/* Stop it also after a failure. */
int host_start(struct host *host, struct loop *loop, sd_bus *bus);
void host_stop(struct host *host);

/* Without a host, it only checks the settings. */
void host_configure(struct host *host, struct settings *settings);
/* Returns when to call again, or NEVER. */
uint64_t host_update(struct host *host);
/* Whether it has slept since the last update. Nothing need announce the end of s2idle. */
bool host_has_slept(const struct host *host);
