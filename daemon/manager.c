/* SPDX-License-Identifier: MIT */
#include "daemon/manager.h"

#include <errno.h>
#include <signal.h>

#include <systemd/sd-daemon.h>

#include "common/log.h"
#include "daemon/host/rate-limit.h"
#include "daemon/publish/bus.h"
#include "daemon/publish/geoclue.h"
#include "daemon/sources/dhcp/leases.h"
#include "daemon/sources/dhcp/query.h"
#include "daemon/sources/lldp/source.h"
#include "daemon/sources/manual.h"
#include "daemon/sources/remembered/source.h"
#include "daemon/sources/site/source.h"
#include "daemon/stay/stays.h"

/* A caller that has just activated us would rather wait this long than hear "still asking". */
#define FIRST_ANSWER_WAIT (250 * USEC_PER_MSEC)

static const struct source *const all_sources[] = {
	&manual_source, &lldp_source, &leases_source,
	&query_source,  &site_source, &remembered_source,
};
_Static_assert(COUNT_OF(all_sources) <= MAX_SOURCES, "raise MAX_SOURCES");

struct manager {
	struct loop loop;
	sd_event_source *timer;
	struct stays *stays;
	struct current current;
	uint64_t started;
	struct rate_limit log_limit; /* anyone on a link can make the location change at will */
	bool log_is_behind;

	struct bus *bus;
	struct geoclue *geoclue;
};

static void announce(const struct candidate *chosen)
{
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
	struct current *current = &manager->current;
	struct answer *answer = current->chosen.answer;
	struct place_keys keys = candidate_keys(&current->world, &current->chosen);
	bool changed = !answer_same_location(answer, current->published) ||
		       !streq(keys.elin, current->keys.elin) ||
		       !streq(keys.place_id, current->keys.place_id);
	bool same_source = answer && current->published &&
			   streq(answer->kind->name, current->published->kind->name) &&
			   streq(answer->interface, current->published->interface);
	enum state state = answer ? STATE_LOCATED : sources_state(&current->sources);
	bool same_state = state == current->state;

	answer_replace(&current->published, answer);
	current->state = state;
	current->keys = keys;
	if (changed || (answer && !same_source))
		manager->log_is_behind = true;
	if (!changed && !same_state)
		bus_announce_state(manager->bus);
	if (!changed)
		return;
	current->generation++;
	bus_announce_change(manager->bus);
	geoclue_announce_change(manager->geoclue);
}

/* What exceeds the limit is put off, so that the log always ends with the truth. */
static uint64_t update_log(struct manager *manager)
{
	uint64_t now = manager->current.world.host.now;

	if (!manager->log_is_behind)
		return NEVER;
	if (now < limit_allows_at(&manager->log_limit))
		return limit_allows_at(&manager->log_limit);
	limit_spend(&manager->log_limit, now);
	manager->log_is_behind = false;
	announce(&manager->current.chosen);
	return NEVER;
}

static uint64_t become_ready(struct manager *manager)
{
	struct current *current = &manager->current;
	uint64_t deadline = manager->started + FIRST_ANSWER_WAIT;

	if (!current->world.starting)
		return NEVER;
	if (!current->chosen.answer && sources_await(&current->sources, NULL) &&
	    current->world.host.now < deadline)
		return deadline;

	int r = bus_take_name(manager->bus);
	if (r < 0) {
		sd_event_exit(manager->loop.event, r);
		return NEVER;
	}
	current->world.starting = false;
	if (current->chosen.answer)
		bus_announce_change(manager->bus);
	else
		announce(&current->chosen);
	sd_notify(false, "READY=1");
	log_info("civicd " PACKAGE_VERSION " is ready");
	return NEVER;
}

/* What one source hears may end a stay that another has just answered for. */
static uint64_t update_sources(struct manager *manager)
{
	uint64_t wake;

	stays_survey(manager->stays);
	do
		wake = sources_update(&manager->current.sources);
	while (stays_survey(manager->stays));
	return wake;
}

static int on_update(UNUSED sd_event_source *source, void *userdata)
{
	struct manager *manager = userdata;
	struct current *current = &manager->current;

	uint64_t wake = host_update(&current->world.host);
	wake = earlier(wake, update_sources(manager));
	wake = earlier(wake, stays_settle(manager->stays, current->world.host.now));
	links_settle(&current->world.host.links, current->world.host.now);

	current->chosen = choose(&current->world, NULL);
	publish(manager);

	wake = earlier(wake, update_log(manager));
	wake = earlier(wake, bus_update(manager->bus));
	wake = earlier(wake, next_expiry(&current->world));
	wake = earlier(wake, become_ready(manager));
	sd_event_source_set_time(manager->timer, wake);
	sd_event_source_set_enabled(manager->timer,
				    wake == NEVER ? SD_EVENT_OFF : SD_EVENT_ONESHOT);
	return 0;
}

static int on_timer(UNUSED sd_event_source *source, UNUSED uint64_t usec, void *userdata)
{
	loop_changed(userdata);
	return 0;
}

/* Without a manager, every module only checks its keys. */
static void configure(struct manager *manager, struct settings *settings)
{
	static const int levels[] = { LOG_ERR, LOG_WARNING, LOG_INFO, LOG_DEBUG };
	struct sources unstarted = { .list = all_sources, .count = COUNT_OF(all_sources) };
	int level = settings_choice(settings, "Log", "Level", "error, warning, info, debug", 2);
	bool locations = settings_boolean(settings, "Log", "Locations");

	if (manager)
		log_configure(levels[level], locations);
	host_configure(manager ? &manager->current.world.host : NULL, settings);
	sources_configure(manager ? &manager->current.sources : &unstarted, settings);
	bus_configure(manager ? manager->bus : NULL, settings);
	geoclue_configure(manager ? manager->geoclue : NULL, settings);
	settings_text(settings, "LoST", "Server", NULL); /* civicctl's */
}

/* So that a file with one fault changes nothing. */
static int read_and_check(struct settings *settings)
{
	settings_read(settings);
	configure(NULL, settings);
	settings_warn_of_unknown(settings);
	return settings->failed ? -EINVAL : 0;
}

int manager_check_settings(void)
{
	AUTO_SETTINGS struct settings settings = { 0 };

	return read_and_check(&settings);
}

static int on_reload(UNUSED sd_event_source *source, UNUSED const struct signalfd_siginfo *info,
		     void *userdata)
{
	AUTO_SETTINGS struct settings settings = { 0 };
	struct manager *manager = userdata;

	sd_notifyf(false, "RELOADING=1\nMONOTONIC_USEC=%" PRIu64, clock_usec(CLOCK_MONOTONIC));
	if (read_and_check(&settings) == 0) {
		configure(manager, &settings);
		log_info("Settings reloaded");
	} else {
		log_error("The earlier settings stay in force");
	}
	manager->loop.reloads++;
	loop_changed(&manager->loop);
	if (!manager->current.world.starting)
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
	int r = sd_event_add_signal(manager->loop.event, &source, number, handler,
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
	int r = sd_event_default(&manager->loop.event);

	if (r >= 0)
		r = add_signal(manager, SIGTERM, NULL);
	if (r >= 0)
		r = add_signal(manager, SIGINT, NULL);
	if (r >= 0)
		r = add_signal(manager, SIGHUP, on_reload);
	if (r >= 0)
		r = sd_event_add_defer(manager->loop.event, &manager->loop.update, on_update,
				       manager);
	if (r >= 0)
		r = sd_event_source_set_priority(manager->loop.update, PRIORITY_UPDATE);
	if (r >= 0)
		r = sd_event_add_time(manager->loop.event, &manager->timer, CLOCK_BOOTTIME, NEVER,
				      USEC_PER_MSEC, on_timer, &manager->loop);
	if (r >= 0)
		r = sd_event_source_set_priority(manager->timer, PRIORITY_NEWS);
	if (r >= 0)
		r = sd_event_set_watchdog(manager->loop.event, true);
	return r < 0 ? log_failure(r, "start the event loop") : 0;
}

static int start(struct manager *manager)
{
	AUTO_SETTINGS struct settings settings = { 0 };
	struct current *current = &manager->current;

	manager->log_limit = (struct rate_limit){ .interval = 10 * USEC_PER_SEC, .burst = 30 };
	current->world.starting = true;
	current->sources = (struct sources){ .list = all_sources, .count = COUNT_OF(all_sources) };
	/* Starting from the boot clock, the generation keeps growing across a restart. */
	manager->started = current->generation = clock_usec(CLOCK_BOOTTIME);

	int r = start_event_loop(manager);
	if (r >= 0)
		r = read_and_check(&settings);
	if (r >= 0)
		r = bus_new(&manager->bus, &manager->loop, current);
	if (r >= 0) {
		manager->stays = stays_new(&manager->loop, &current->world.host.links);
		r = manager->stays ? 0 : log_failure(-ENOMEM, "start");
	}
	if (r >= 0)
		r = host_start(&current->world.host, &manager->loop, bus_connection(manager->bus));
	if (r < 0)
		return r;

	manager->geoclue = geoclue_new(&manager->loop, current);
	if (!manager->geoclue ||
	    sources_start(&current->sources, &manager->loop, &current->world) < 0)
		return log_failure(-ENOMEM, "start");
	configure(manager, &settings);
	return 0;
}

static void stop(struct manager *manager)
{
	geoclue_free(manager->geoclue);
	sources_stop(&manager->current.sources);
	stays_free(manager->stays);
	host_stop(&manager->current.world.host);
	bus_free(manager->bus);

	answer_unref(manager->current.published);
	sd_event_source_unref(manager->timer);
	loop_clear(&manager->loop);
}

int manager_run(void)
{
	struct manager manager = { 0 };

	int r = start(&manager);
	if (r == 0)
		r = sd_event_loop(manager.loop.event);
	sd_notify(false, "STOPPING=1");
	stop(&manager);
	return r;
}
