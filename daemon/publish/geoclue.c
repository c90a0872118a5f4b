/* SPDX-License-Identifier: MIT */
#include "daemon/publish/geoclue.h"

#include <math.h>
#include <pwd.h>

#include "common/files.h"
#include "common/log.h"
#include "daemon/publish/nmea-socket.h"
#include "daemon/publish/static-file.h"

/*
 * GeoClue keeps a less accurate place from a running client if getting there took more than
 * 500 m/s, unless the last one is half an hour old. So such a place is repeated until then.
 */
#define FIRST_REPEAT (2 * USEC_PER_SEC)
#define LAST_REPEAT (USEC_PER_SEC * 30 * 60)

struct geoclue {
	struct loop *loop;
	const struct current *current;
	bool enabled;
	uid_t user;
	struct nmea_socket socket;

	double finest; /* the best accuracy that a running client may still hold */
	sd_event_source *repeat;
	uint64_t pause;
};

static const civic_geo *coordinates(const struct geoclue *geoclue)
{
	const struct answer *answer = geoclue->current->published;

	return geoclue->enabled && answer ? answer->geo : NULL;
}

/* False after a failure that may pass. */
static bool tell(struct geoclue *geoclue)
{
	const civic_geo *geo = coordinates(geoclue);

	nmea_socket_tell(&geoclue->socket);
	if (!geo)
		static_file_remove();
	return !geo || !error_may_pass(static_file_write(geo, geoclue->user));
}

static int on_repeat(sd_event_source *timer, UNUSED uint64_t usec, void *userdata)
{
	struct geoclue *geoclue = userdata;

	if (tell(geoclue) && geoclue->pause >= LAST_REPEAT) {
		geoclue->finest = static_file_accuracy(coordinates(geoclue));
		return 0;
	}
	geoclue->pause = earlier(2 * geoclue->pause, 2 * LAST_REPEAT);
	sd_event_source_set_time_relative(timer, geoclue->pause);
	return sd_event_source_set_enabled(timer, SD_EVENT_ONESHOT);
}

static void announce(struct geoclue *geoclue)
{
	const civic_geo *geo = coordinates(geoclue);

	bool told = tell(geoclue);
	geoclue->repeat = sd_event_source_disable_unref(geoclue->repeat);
	if (!geo)
		return;
	if (told && static_file_accuracy(geo) <= geoclue->finest) {
		geoclue->finest = static_file_accuracy(geo);
		return;
	}

	geoclue->pause = FIRST_REPEAT;
	int r = sd_event_add_time_relative(geoclue->loop->event, &geoclue->repeat, CLOCK_MONOTONIC,
					   geoclue->pause, 0, on_repeat, geoclue);
	if (r < 0)
		log_failure(r, "repeat the location to GeoClue");
}

void geoclue_announce_change(struct geoclue *geoclue)
{
	if (geoclue->enabled)
		announce(geoclue);
}

/* systemd-tmpfiles makes these for a daemon that is not root. */
static void make_directories(void)
{
	char path[PATH_MAX];
	mode_t mask = umask(022);

	mkdir(runtime_path(path, ""), 0755);
	mkdir(runtime_path(path, GEOCLUE_DIR), 0755);
	umask(mask);
}

void geoclue_configure(struct geoclue *geoclue, struct settings *settings)
{
	bool enabled = settings_boolean(settings, "GeoClue", "Enable");
	const char *name = settings_text(settings, "GeoClue", "User", "geoclue");

	if (!geoclue)
		return;

	const struct passwd *user = enabled ? getpwnam(name) : NULL;
	if (user && geoclue->socket.listener && geoclue->enabled && user->pw_uid == geoclue->user)
		return;
	if (enabled && !user)
		log_warning("Cannot feed GeoClue: there is no user %s", name);

	geoclue->enabled = user != NULL;
	if (user) {
		geoclue->user = user->pw_uid;
		make_directories();
		nmea_socket_open(&geoclue->socket, geoclue->user);
	} else {
		nmea_socket_close(&geoclue->socket);
	}
	announce(geoclue);
}

struct geoclue *geoclue_new(struct loop *loop, const struct current *current)
{
	struct geoclue *geoclue = calloc(1, sizeof(*geoclue));

	if (!geoclue)
		return NULL;
	*geoclue = (struct geoclue){ .loop = loop, .current = current, .finest = INFINITY };
	nmea_socket_init(&geoclue->socket, loop, current);
	return geoclue;
}

void geoclue_free(struct geoclue *geoclue)
{
	if (!geoclue)
		return;
	if (geoclue->enabled)
		static_file_remove();
	nmea_socket_leave(&geoclue->socket);
	sd_event_source_disable_unref(geoclue->repeat);
	free(geoclue);
}
