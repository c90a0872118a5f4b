/* SPDX-License-Identifier: MIT */
#include "daemon/host/host.h"

#include "common/clock.h"
#include "common/log.h"

int host_start(struct host *host, struct loop *loop, sd_bus *bus)
{
	host->links.asleep = clock_asleep();

	int r = netlink_new(&host->netlink, loop, &host->links);
	return r < 0 ? r : resume_new(&host->resume, loop, bus, &host->links);
}

void host_stop(struct host *host)
{
	resume_free(host->resume);
	netlink_free(host->netlink);
	FOR_EACH_ROW (struct link, link, &host->links.table)
		link_remove(link);
}

void host_configure(struct host *host, struct settings *settings)
{
	const char *ignored = settings_text(settings, "Links", "Ignore", "");
	const char *allowed_tunnels = settings_text(settings, "Links", "AllowTunnels", "");

	if (!host)
		return;
	stpcpy(host->links.ignored, ignored);
	stpcpy(host->links.allowed_tunnels, allowed_tunnels);
	links_review(&host->links);
}

static void read_clocks(struct host *host)
{
	uint64_t asleep = clock_asleep();
	uint64_t boot_unix_time = clock_lead(CLOCK_REALTIME, CLOCK_BOOTTIME);

	host->now = clock_usec(CLOCK_BOOTTIME);
	if (!same_lead(boot_unix_time, host->boot_unix_time))
		host->boot_unix_time = boot_unix_time;
	if (same_lead(asleep, host->links.asleep))
		return;

	log_info("The host has slept, and may have been moved");
	host->links.asleep = asleep;
	links_review(&host->links);
}

uint64_t host_update(struct host *host)
{
	uint64_t wake = netlink_update(host->netlink);

	read_clocks(host);
	return wake;
}
