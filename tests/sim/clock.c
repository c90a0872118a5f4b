/* SPDX-License-Identifier: MIT */
#include "tests/sim/clock.h"

#include <assert.h>
#include <sys/queue.h>

#define UNIX_TIME_AT_BOOT (UINT64_C(1800000000) * USEC_PER_SEC)
/* A handler that is due again at once, for ever, is a fault of the code under test. */
#define MAX_IN_A_ROW 100000

enum kind {
	KIND_DEFER,
	KIND_TIME,
	KIND_IO,
	KIND_SIGNAL,
	KIND_INOTIFY,
};

struct sd_event_source {
	enum kind kind;
	int enabled;
	int64_t priority;
	uint64_t last_run; /* among equals, the one that has waited longest goes first */
	void *userdata;
	union {
		sd_event_handler_t defer;
		sd_event_time_handler_t time;
		sd_event_io_handler_t io;
		sd_event_signal_handler_t signal;
		sd_event_inotify_handler_t inotify;
	} handler;
	clockid_t clock;
	uint64_t time;
	int number; /* of the descriptor or the signal */
	uint32_t events;
	char *directory;
	bool owns_fd, floating, raised;
	LIST_ENTRY(sd_event_source) among_all;
};

uint64_t sim_now = USEC_PER_SEC, sim_asleep;
uint32_t (*sim_poll)(int fd);
int (*sim_main)(void);

static LIST_HEAD(, sd_event_source) sources;
static sd_event_source *running;
static uint64_t runs;

static uint64_t lag_of(clockid_t clock)
{
	return clock == CLOCK_MONOTONIC  ? sim_asleep
	       : clock == CLOCK_REALTIME ? -UNIX_TIME_AT_BOOT
					 : 0;
}

int virtual_time(clockid_t clock, struct timespec *time) REPLACES(clock_gettime);
int virtual_time(clockid_t clock, struct timespec *time)
{
	uint64_t usec = ++sim_now - lag_of(clock);

	*time = (struct timespec){ (time_t)(usec / USEC_PER_SEC),
				   (long)(usec % USEC_PER_SEC * 1000) };
	return 0;
}

static uint64_t due_at(const sd_event_source *source)
{
	return source->time == NEVER ? NEVER : source->time + lag_of(source->clock);
}

static uint32_t ready_events(const sd_event_source *source)
{
	return sim_poll(source->number) & (source->events | EPOLLERR | EPOLLHUP);
}

static bool is_due(const sd_event_source *source)
{
	switch (source->kind) {
	case KIND_TIME:
		return due_at(source) <= sim_now;
	case KIND_IO:
		return ready_events(source) != 0;
	case KIND_SIGNAL:
	case KIND_INOTIFY:
		return source->raised;
	default:
		return true;
	}
}

static sd_event_source *first_due(void)
{
	sd_event_source *source, *first = NULL;

	LIST_FOREACH (source, &sources, among_all)
		if (source->enabled != SD_EVENT_OFF &&
		    (!first || source->priority < first->priority ||
		     (source->priority == first->priority && source->last_run < first->last_run)) &&
		    is_due(source))
			first = source;
	return first;
}

static int run_handler(sd_event_source *source)
{
	switch (source->kind) {
	case KIND_TIME:
		return source->handler.time(source, source->time, source->userdata);
	case KIND_IO:
		return source->handler.io(source, source->number, ready_events(source),
					  source->userdata);
	case KIND_SIGNAL:
		source->raised = false;
		return source->handler.signal(source, NULL, source->userdata);
	case KIND_INOTIFY:
		source->raised = false;
		return source->handler.inotify(
			source, &(struct inotify_event){ .mask = IN_MOVED_TO }, source->userdata);
	default:
		return source->handler.defer(source, source->userdata);
	}
}

void sim_dispatch(void)
{
	for (unsigned count = 0; (running = first_due()); count++) {
		assert(count < MAX_IN_A_ROW);
		running->last_run = ++runs;
		if (running->enabled == SD_EVENT_ONESHOT)
			running->enabled = SD_EVENT_OFF;
		if (run_handler(running) < 0 && running)
			running->enabled = SD_EVENT_OFF;
	}
}

uint64_t sim_next_timer(void)
{
	const sd_event_source *source;
	uint64_t next = NEVER;

	LIST_FOREACH (source, &sources, among_all)
		if (source->kind == KIND_TIME && source->enabled != SD_EVENT_OFF)
			next = earlier(next, due_at(source));
	return next;
}

void sim_run_until(uint64_t time)
{
	do {
		sim_now = later(sim_now, earlier(sim_next_timer(), time));
		sim_dispatch();
	} while (sim_now < time);
}

void sim_raise(int signal)
{
	sd_event_source *source;

	LIST_FOREACH (source, &sources, among_all)
		if (source->kind == KIND_SIGNAL && source->number == signal)
			source->raised = true;
}

void sim_touch(const char *path)
{
	sd_event_source *source;

	LIST_FOREACH (source, &sources, among_all)
		if (source->kind == KIND_INOTIFY && after_prefix(path, source->directory))
			source->raised = true;
}

unsigned sim_source_count(void)
{
	const sd_event_source *source;
	unsigned count = 0;

	LIST_FOREACH (source, &sources, among_all)
		count++;
	return count;
}

static int add(sd_event_source **result, sd_event_source model)
{
	sd_event_source *source = malloc(sizeof(*source));

	assert(source);
	*source = model;
	source->floating = !result;
	source->last_run = ++runs;
	LIST_INSERT_HEAD(&sources, source, among_all);
	if (result)
		*result = source;
	return 0;
}

/* ---- As much of sd-event as the programs use. There is one loop. ---- */

int sd_event_default(sd_event **e)
{
	*e = (sd_event *)&sources;
	return 0;
}

int sd_event_loop(UNUSED sd_event *e)
{
	return sim_main();
}

int sd_event_exit(UNUSED sd_event *e, UNUSED int code)
{
	abort();
}

int sd_event_set_watchdog(UNUSED sd_event *e, UNUSED int b)
{
	return 0;
}

int sd_event_now(UNUSED sd_event *e, clockid_t clock, uint64_t *usec)
{
	*usec = clock_usec(clock);
	return 0;
}

sd_event *sd_event_unref(UNUSED sd_event *e)
{
	for (sd_event_source *source = LIST_FIRST(&sources), *next; source; source = next) {
		next = LIST_NEXT(source, among_all);
		if (!source->floating)
			continue;
		source->floating = false;
		sd_event_source_unref(source);
	}
	return NULL;
}

int sd_event_add_defer(UNUSED sd_event *e, sd_event_source **s, sd_event_handler_t callback,
		       void *userdata)
{
	return add(s, (sd_event_source){ KIND_DEFER, SD_EVENT_ONESHOT, .userdata = userdata,
					 .handler.defer = callback });
}

int sd_event_add_time(UNUSED sd_event *e, sd_event_source **s, clockid_t clock, uint64_t usec,
		      UNUSED uint64_t accuracy, sd_event_time_handler_t callback, void *userdata)
{
	return add(s, (sd_event_source){ KIND_TIME, SD_EVENT_ONESHOT, .userdata = userdata,
					 .handler.time = callback, .clock = clock, .time = usec });
}

int sd_event_add_time_relative(sd_event *e, sd_event_source **s, clockid_t clock, uint64_t usec,
			       uint64_t accuracy, sd_event_time_handler_t callback, void *userdata)
{
	return sd_event_add_time(e, s, clock, clock_usec(clock) + usec, accuracy, callback,
				 userdata);
}

int sd_event_add_io(UNUSED sd_event *e, sd_event_source **s, int fd, uint32_t events,
		    sd_event_io_handler_t callback, void *userdata)
{
	return add(s, (sd_event_source){ KIND_IO, SD_EVENT_ON, .userdata = userdata,
					 .handler.io = callback, .number = fd, .events = events });
}

int sd_event_add_signal(UNUSED sd_event *e, sd_event_source **s, int sig,
			sd_event_signal_handler_t callback, void *userdata)
{
	return add(s, (sd_event_source){ KIND_SIGNAL, SD_EVENT_ON, .userdata = userdata,
					 .handler.signal = callback, .number = sig });
}

int sd_event_add_inotify(UNUSED sd_event *e, sd_event_source **s, const char *path,
			 UNUSED uint32_t mask, sd_event_inotify_handler_t callback, void *userdata)
{
	return add(s, (sd_event_source){ KIND_INOTIFY, SD_EVENT_ON, .userdata = userdata,
					 .handler.inotify = callback, .directory = strdup(path) });
}

sd_event_source *sd_event_source_unref(sd_event_source *s)
{
	if (!s || s->floating)
		return NULL;
	if (s->owns_fd)
		close(s->number);
	if (s == running)
		running = NULL;
	LIST_REMOVE(s, among_all);
	free(s->directory);
	free(s);
	return NULL;
}

sd_event_source *sd_event_source_disable_unref(sd_event_source *s)
{
	return sd_event_source_unref(s);
}

int sd_event_source_set_enabled(sd_event_source *s, int enabled)
{
	if (s)
		s->enabled = enabled;
	return 0;
}

int sd_event_source_set_priority(sd_event_source *s, int64_t priority)
{
	s->priority = priority;
	return 0;
}

int sd_event_source_set_floating(sd_event_source *s, int b)
{
	s->floating = b;
	return 0;
}

int sd_event_source_get_time(sd_event_source *s, uint64_t *usec)
{
	*usec = s->time;
	return 0;
}

int sd_event_source_set_time(sd_event_source *s, uint64_t usec)
{
	s->time = usec;
	return 0;
}

int sd_event_source_set_time_relative(sd_event_source *s, uint64_t usec)
{
	return sd_event_source_set_time(s, clock_usec(s->clock) + usec);
}

int sd_event_source_get_io_fd(sd_event_source *s)
{
	return s->number;
}

int sd_event_source_set_io_fd_own(sd_event_source *s, int own)
{
	s->owns_fd = own;
	return 0;
}

int sd_event_source_set_io_events(sd_event_source *s, uint32_t events)
{
	s->events = events;
	return 0;
}
