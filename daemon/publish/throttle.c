/* SPDX-License-Identifier: MIT */
#include "daemon/publish/throttle.h"

#include <errno.h>
#include <linux/sockios.h>
#include <sys/ioctl.h>

#include "common/clock.h"
#include "common/log.h"

#define TOLERATED_OVERLAPS 128
#define TOLERATED_STANDSTILL (3 * USEC_PER_SEC)

struct throttled {
	char name[32];
	uint64_t last_call;
	unsigned overlaps;
};

/* What we have sent and the bus has not read. */
struct backlog {
	int socket_bytes;
	uint64_t queued_messages;
};

struct throttle {
	sd_bus *bus;
	sd_bus_slot *filter;
	sd_event_source *standstill;
	struct backlog backlog;
	uint64_t calls; /* that were let through */
	struct throttled senders[61];
};

/* Returns whether the bus has read anything since the last look, or has nothing to read. */
static bool bus_is_reading(struct throttle *throttle)
{
	struct backlog before = throttle->backlog, *now = &throttle->backlog;

	*now = (struct backlog){ 0 };
	ioctl(sd_bus_get_fd(throttle->bus), SIOCOUTQ, &now->socket_bytes);
	sd_bus_get_n_queued_write(throttle->bus, &now->queued_messages);
	return now->socket_bytes == 0 || now->socket_bytes < before.socket_bytes ||
	       now->queued_messages < before.queued_messages;
}

/*
 * dbus-daemon charges a reply to us until its caller has read it, and at 127 MB stops reading from
 * us for good. A new connection starts from nothing, and that caller's queue stays too full to
 * take more. So we leave, to be started again.
 */
static int on_standstill(sd_event_source *source, UNUSED uint64_t usec, void *userdata)
{
	if (bus_is_reading(userdata))
		return 0;
	log_error("The bus has stopped reading our replies; exiting, to connect afresh");
	return sd_event_exit(sd_event_source_get_event(source), -ENOBUFS);
}

static void watch_for_standstill(struct throttle *throttle)
{
	if (bus_is_reading(throttle)) {
		sd_event_source_set_enabled(throttle->standstill, SD_EVENT_OFF);
	} else if (sd_event_source_get_enabled(throttle->standstill, NULL) == 0) {
		sd_event_source_set_time_relative(throttle->standstill, TOLERATED_STANDSTILL);
		sd_event_source_set_enabled(throttle->standstill, SD_EVENT_ONESHOT);
	}
}

static struct throttled *find_sender(struct throttle *throttle, const char *name)
{
	size_t hash = 0;

	for (const char *c = name; *c; c++)
		hash = hash * 31 + (unsigned char)*c;

	struct throttled *sender = &throttle->senders[hash % COUNT_OF(throttle->senders)];
	if (!streq(sender->name, name)) {
		*sender = (struct throttled){ .last_call = 0 };
		stpcpy(sender->name, name);
	}
	return sender;
}

static int on_message(sd_bus_message *message, void *userdata, UNUSED sd_bus_error *error)
{
	const char *name = sd_bus_message_get_sender(message);
	struct throttle *throttle = userdata;

	if (sd_bus_message_is_method_call(message, NULL, NULL) <= 0 || !name ||
	    strlen(name) >= sizeof(throttle->senders[0].name))
		return 0;
	watch_for_standstill(throttle);

	/* The queued replies are those to the latest calls. Is this sender's last among them? */
	struct throttled *sender = find_sender(throttle, name);
	if (throttle->calls - sender->last_call >= throttle->backlog.queued_messages)
		sender->overlaps = 0;
	else if (sender->overlaps == TOLERATED_OVERLAPS)
		return 1; /* unanswered, since even an error would have to be queued */
	else
		sender->overlaps++;

	sender->last_call = ++throttle->calls;
	return 0;
}

int throttle_new(struct throttle **result, sd_bus *bus)
{
	struct throttle *throttle = *result = calloc(1, sizeof(*throttle));

	if (!throttle)
		return -ENOMEM;
	throttle->bus = bus;

	int r = sd_event_add_time(sd_bus_get_event(bus), &throttle->standstill, CLOCK_MONOTONIC,
				  NEVER, 0, on_standstill, throttle);
	if (r >= 0)
		r = sd_event_source_set_enabled(throttle->standstill, SD_EVENT_OFF);
	return r < 0 ? r : sd_bus_add_filter(bus, &throttle->filter, on_message, throttle);
}

void throttle_free(struct throttle *throttle)
{
	if (!throttle)
		return;
	sd_bus_slot_unref(throttle->filter);
	sd_event_source_disable_unref(throttle->standstill);
	free(throttle);
}
