/* SPDX-License-Identifier: MIT */
#include "daemon/host/watch.h"

#include <errno.h>

#include "common/files.h"
#include "common/log.h"

#define SELF_EVENTS (IN_DELETE_SELF | IN_MOVE_SELF)
#define ANCESTOR_EVENTS (SELF_EVENTS | IN_ONLYDIR | IN_CREATE | IN_MOVED_TO | IN_ATTRIB)
#define CONTENT_EVENTS (ANCESTOR_EVENTS | IN_CLOSE_WRITE | IN_MOVED_FROM | IN_DELETE)

static int on_event(UNUSED sd_event_source *source, const struct inotify_event *event,
		    void *userdata)
{
	struct watch *watch = userdata;

	if (event->len > 0 && after_prefix(event->name, TEMPORARY_PREFIX))
		return 0;
	if (event->mask & (SELF_EVENTS | IN_IGNORED | IN_UNMOUNT | IN_Q_OVERFLOW))
		watch->on_path = false;
	watch->changed = true;
	loop_changed(watch->loop);
	return 0;
}

static int add_watch(struct watch *watch, const char *path, uint32_t events)
{
	sd_event_source *source;

	int r = sd_event_add_inotify(watch->loop->event, &source, path, events, on_event, watch);
	if (r < 0)
		return r;
	sd_event_source_disable_unref(watch->source);
	watch->source = source;
	return sd_event_source_set_priority(source, PRIORITY_NEWS);
}

/* Descends from the root, so that a directory made meanwhile is either found or announced. */
static void await_directory(struct watch *watch)
{
	char path[PATH_MAX];

	add_watch(watch, watch->path[0] == '/' ? "/" : ".", ANCESTOR_EVENTS);
	for (const char *slash = watch->path; (slash = strchr(slash + 1, '/'));) {
		snprintf(path, sizeof(path), "%.*s", (int)(slash - watch->path), watch->path);
		add_watch(watch, path, ANCESTOR_EVENTS);
	}
}

void watch_retry(struct watch *watch, int error)
{
	watch->retry = loop_retry_later(watch->loop, error) ?: watch->retry;
}

static void arm(struct watch *watch)
{
	int r = add_watch(watch, watch->path, CONTENT_EVENTS);

	if (r < 0 && watch->await) {
		await_directory(watch);
		r = add_watch(watch, watch->path, CONTENT_EVENTS);
		if (r < 0 && r != -ENOENT && r != -EACCES && watch->retry == 0)
			log_warning("Cannot watch %s: %s", watch->path, strerror(-r));
	}
	watch_retry(watch, r);
	watch->on_path = r >= 0;
	watch->changed = watch->changed || watch->on_path;
}

bool watch_changed(struct watch *watch)
{
	/* For a change that inotify cannot see, such as one behind a symbolic link. */
	watch->changed = watch->changed || watch->reloads != watch->loop->reloads;
	watch->reloads = watch->loop->reloads;
	if (loop_retry_is_due(watch->loop, &watch->retry))
		watch->changed = true;

	if (!watch->on_path && (watch->changed || !watch->await || !watch->source))
		arm(watch);

	bool changed = watch->changed;
	watch->changed = false;
	return changed;
}

int watch_init(struct watch *watch, struct loop *loop, const char *path, bool await)
{
	*watch = (struct watch){ loop, strdup(path), await, .changed = true };
	return watch->path ? 0 : -ENOMEM;
}

void watch_clear(struct watch *watch)
{
	watch->source = sd_event_source_disable_unref(watch->source);
	free(TAKE(watch->path));
}
