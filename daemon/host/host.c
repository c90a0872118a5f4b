/* SPDX-License-Identifier: MIT */
#include "daemon/host/host.h"

#include "common/clock.h"
#include "common/log.h"

int host_start(struct host *host, struct loop *loop, sd_bus *bus)
{
	host->routes.links = &host->links;
	host->access_points = (struct access_points){ .loop = loop, .links = &host->links };
	host->sleep_counter = sleep_counter_open();
	host->links.sleep = sleep_so_far(host->sleep_counter);

	int r = netlink_new(&host->netlink, loop, &host->routes);
	return r < 0 ? r : resume_new(&host->resume, loop, bus, &host->links);
}

void host_stop(struct host *host)
{
	if (!host->routes.links)
		return; /* never started */
	closep(&host->sleep_counter);
	access_points_clear(&host->access_points);
	routes_clear(&host->routes);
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

bool host_has_slept(const struct host *host)
{
	return !same_sleep(sleep_so_far(host->sleep_counter), host->links.sleep);
}

static void read_clocks(struct host *host)
{
	uint64_t boot_unix_time = clock_lead(CLOCK_REALTIME, CLOCK_BOOTTIME);

	host->now = clock_usec(CLOCK_BOOTTIME);
	if (!same_lead(boot_unix_time, host->boot_unix_time))
		host->boot_unix_time = boot_unix_time;
	if (!host_has_slept(host))
		return;

	log_info("The host has slept, and may have been moved");
	host->links.sleep = sleep_so_far(host->sleep_counter);
	links_review(&host->links);
}

uint64_t host_update(struct host *host)
{
	uint64_t wake = netlink_update(host->netlink);

	read_clocks(host);
	access_points_update(&host->access_points);
	routes_update(&host->routes);
	return wake;
}
