/* SPDX-License-Identifier: MIT */
#include "daemon/manager.h"

#include <errno.h>
#include <signal.h>

#include <systemd/sd-daemon.h>

#include "common/log.h"
#include "daemon/host/netlink.h"
#include "daemon/host/resume.h"
#include "daemon/publish/bus.h"
#include "daemon/publish/geoclue.h"
#include "daemon/sources/dhcp/leases.h"
#include "daemon/sources/dhcp/query.h"
#include "daemon/sources/manual.h"

/* A caller that has just activated us would rather wait this long than hear "still asking". */
#define FIRST_ANSWER_WAIT (250 * USEC_PER_MSEC)

void manager_changed(struct manager *manager)
{
	sd_event_source_set_enabled(manager->update, SD_EVENT_ONESHOT);
}

int manager_listen(struct manager *manager, sd_event_source **source, int fd,
		   sd_event_io_handler_t handler, void *userdata)
{
	int r = sd_event_add_io(manager->event, source, fd, EPOLLIN, handler, userdata);

	if (r < 0) {
		close(fd);
		return r;
	}
	sd_event_source_set_io_fd_own(*source, true);
	return sd_event_source_set_priority(*source, PRIORITY_NEWS);
}

static void announce(const struct manager *manager)
{
	const struct candidate *chosen = &manager->chosen;
	AUTO_FREE char *formatted = NULL;
	char origin[ORIGIN_SIZE];

	if (!chosen->answer) {
		log_info("No location");
		sd_notify(false, "STATUS=No location");
		return;
	}

	candidate_origin(chosen, origin);
	if (log_shows_locations() && chosen->answer->address)
		civic_address_format(chosen->answer->address, NULL, &formatted);
	log_info("Location from %s%s%s", origin, formatted ? ": " : "", or_empty(formatted));
	sd_notifyf(false, "STATUS=Location from %s", origin);
}

/* The same place from another source, or from a renewal, is no change. */
static void publish(struct manager *manager)
{
	struct answer *answer = manager->chosen.answer;
	bool changed = !answer_same_location(answer, manager->published);
	bool same_source = answer && manager->published &&
			   answer->manual == manager->published->manual &&
			   answer->record.family == manager->published->record.family &&
			   streq(answer->record.interface, manager->published->record.interface);

	answer_replace(&manager->published, answer);
	if (changed || (answer && !same_source))
		announce(manager);
	if (!changed)
		return;
	manager->generation++;
	bus_announce_change(manager->bus);
	geoclue_announce_change(manager->geoclue);
}

static uint64_t become_ready(struct manager *manager)
{
	uint64_t deadline = manager->started + FIRST_ANSWER_WAIT;

	if (manager->ready)
		return NEVER;
	if (!manager->chosen.answer && queries_outstanding(manager->queries) &&
	    manager->world.now < deadline)
		return deadline;

	int r = bus_take_name(manager->bus);
	if (r < 0) {
		sd_event_exit(manager->event, r);
		return NEVER;
	}
	manager->ready = true;
	if (manager->chosen.answer)
		bus_announce_change(manager->bus);
	else
		announce(manager);
	sd_notify(false, "READY=1");
	log_info("civicd " PACKAGE_VERSION " is ready");
	return NEVER;
}

static void read_clocks(struct manager *manager)
{
	uint64_t asleep = clock_asleep();
	uint64_t boot_unix_time = clock_lead(CLOCK_REALTIME, CLOCK_BOOTTIME);

	manager->world.now = clock_usec(CLOCK_BOOTTIME);
	if (!same_lead(boot_unix_time, manager->boot_unix_time))
		manager->boot_unix_time = boot_unix_time;
	if (same_lead(asleep, manager->world.asleep))
		return;

	log_info("The host has slept, and may have been moved");
	manager->world.asleep = asleep;
	FOR_EACH_ROW (struct link, link, &manager->links)
		link->detachments++;
}

static int on_update(UNUSED sd_event_source *source, void *userdata)
{
	struct manager *manager = userdata;

	uint64_t wake = netlink_update(manager->netlink);
	leases_update(manager->leases);
	manual_update(manager->manual);
	read_clocks(manager);
	wake = earlier(wake, queries_update(manager->queries));

	manager->chosen = choose(&manager->world, NULL);
	publish(manager);

	wake = earlier(wake, next_expiry(&manager->world));
	wake = earlier(wake, become_ready(manager));
	sd_event_source_set_time(manager->timer, wake);
	sd_event_source_set_enabled(manager->timer,
				    wake == NEVER ? SD_EVENT_OFF : SD_EVENT_ONESHOT);
	return 0;
}

static int on_timer(UNUSED sd_event_source *source, UNUSED uint64_t usec, void *userdata)
{
	manager_changed(userdata);
	return 0;
}

static void apply_settings(struct manager *manager)
{
	log_configure(manager->settings.log_level, manager->settings.log_locations);
	geoclue_configure(manager->geoclue);
	queries_reconsider(manager->queries);
	bus_forget_grants(manager->bus);
	manager_changed(manager);
}

static int on_reload(UNUSED sd_event_source *source, UNUSED const struct signalfd_siginfo *info,
		     void *userdata)
{
	struct manager *manager = userdata;

	sd_notifyf(false, "RELOADING=1\nMONOTONIC_USEC=%" PRIu64, clock_usec(CLOCK_MONOTONIC));
	if (settings_load(&manager->settings) == 0) {
		apply_settings(manager);
		log_info("Settings reloaded");
	} else {
		log_error("The earlier settings stay in force");
	}
	manual_reload(manager->manual);
	if (manager->ready)
		sd_notify(false, "READY=1");
	return 0;
}

static int add_signal(struct manager *manager, int number, sd_event_signal_handler_t handler)
{
	sd_event_source *source;
	sigset_t set;

	sigemptyset(&set);
	sigaddset(&set, number);
	sigprocmask(SIG_BLOCK, &set, NULL);

	/* Without a handler, sd-event exits with the userdata as its status. */
	int r = sd_event_add_signal(manager->event, &source, number, handler,
				    handler ? manager : NULL);
	if (r < 0)
		return r;
	sd_event_source_set_priority(source, PRIORITY_NEWS);
	r = sd_event_source_set_floating(source, true);
	sd_event_source_unref(source);
	return r;
}

static int start_event_loop(struct manager *manager)
{
	int r = sd_event_default(&manager->event);

	if (r >= 0)
		r = add_signal(manager, SIGTERM, NULL);
	if (r >= 0)
		r = add_signal(manager, SIGINT, NULL);
	if (r >= 0)
		r = add_signal(manager, SIGHUP, on_reload);
	if (r >= 0)
		r = sd_event_add_defer(manager->event, &manager->update, on_update, manager);
	if (r >= 0)
		r = sd_event_source_set_priority(manager->update, PRIORITY_UPDATE);
	if (r >= 0)
		r = sd_event_add_time(manager->event, &manager->timer, CLOCK_BOOTTIME, NEVER,
				      USEC_PER_MSEC, on_timer, manager);
	if (r >= 0)
		r = sd_event_source_set_priority(manager->timer, PRIORITY_NEWS);
	if (r >= 0)
		r = sd_event_set_watchdog(manager->event, true);
	return r < 0 ? log_failure(r, "start the event loop") : 0;
}

static int start(struct manager *manager)
{
	manager->world = (struct world){ &manager->store, &manager->links, &manager->settings, 0,
					 clock_asleep() };
	/* Starting from the boot clock, the generation keeps growing across a restart. */
	manager->started = manager->generation = clock_usec(CLOCK_BOOTTIME);

	int r = start_event_loop(manager);
	if (r >= 0)
		r = settings_load(&manager->settings);
	if (r >= 0)
		r = bus_new(&manager->bus, manager);
	if (r >= 0)
		r = netlink_new(&manager->netlink, manager);
	if (r >= 0)
		r = resume_new(&manager->resume, manager);
	if (r < 0)
		return r;

	manager->leases = leases_new(manager);
	manager->manual = manual_new(manager);
	manager->queries = queries_new(manager);
	manager->geoclue = geoclue_new(manager);
	if (!manager->leases || !manager->manual || !manager->queries || !manager->geoclue)
		return log_failure(-ENOMEM, "start");
	apply_settings(manager);
	return 0;
}

static void stop(struct manager *manager)
{
	geoclue_free(manager->geoclue);
	queries_free(manager->queries);
	manual_free(manager->manual);
	leases_free(manager->leases);
	resume_free(manager->resume);
	netlink_free(manager->netlink);
	bus_free(manager->bus);

	answer_unref(manager->published);
	store_clear(&manager->store);
	FOR_EACH_ROW (struct link, link, &manager->links)
		link_remove(&manager->links, link);
	settings_clear(&manager->settings);
	sd_event_source_unref(manager->timer);
	sd_event_source_unref(manager->update);
	sd_event_unref(manager->event);
}

int manager_run(void)
{
	struct manager manager = { 0 };

	int r = start(&manager);
	if (r == 0)
		r = sd_event_loop(manager.event);
	sd_notify(false, "STOPPING=1");
	stop(&manager);
	return r;
}
