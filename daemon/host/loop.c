/* SPDX-License-Identifier: MIT */
#include "daemon/host/loop.h"

#include <errno.h>

#include "common/clock.h"

#define FIRST_RETRY_PAUSE (250 * USEC_PER_MSEC)
#define LONGEST_RETRY_PAUSE (30 * USEC_PER_SEC)

void loop_changed(struct loop *loop)
{
	sd_event_source_set_enabled(loop->update, SD_EVENT_ONESHOT);
}

int loop_listen_to_network(struct loop *loop, sd_event_source **source, int fd,
			   sd_event_io_handler_t handler, void *userdata)
{
	int r = fd < 0 ? fd : sd_event_add_io(loop->event, source, fd, EPOLLIN, handler, userdata);

	if (r < 0) {
		closep(&fd);
		return r;
	}
	return sd_event_source_set_io_fd_own(*source, true);
}

int loop_listen(struct loop *loop, sd_event_source **source, int fd, sd_event_io_handler_t handler,
		void *userdata)
{
	int r = loop_listen_to_network(loop, source, fd, handler, userdata);

	return r < 0 ? r : sd_event_source_set_priority(*source, PRIORITY_NEWS);
}

static int on_idle(sd_event_source *source, void *userdata)
{
	struct loop *loop = userdata;

	close(loop->closing[--loop->closing_count]);
	return loop->closing_count > 0 ? sd_event_source_set_enabled(source, SD_EVENT_ONESHOT) : 0;
}

void loop_close(struct loop *loop, sd_event_source **source)
{
	if (!*source)
		return;
	if (!loop->closer && sd_event_add_defer(loop->event, &loop->closer, on_idle, loop) >= 0)
		sd_event_source_set_priority(loop->closer, SD_EVENT_PRIORITY_IDLE);

	if (loop->closer && GROW(loop->closing, loop->closing_count)) {
		loop->closing[loop->closing_count++] = sd_event_source_get_io_fd(*source);
		sd_event_source_set_io_fd_own(*source, false);
	}
	sd_event_source_set_enabled(loop->closer,
				    loop->closing_count > 0 ? SD_EVENT_ONESHOT : SD_EVENT_OFF);
	*source = sd_event_source_disable_unref(*source);
}

/* The others need an administrator, whose doing is noticed or followed by a reload. */
bool error_may_pass(int error)
{
	switch (-error) {
	case 0:
	case ENOENT:
	case ENOTDIR:
	case EACCES:
	case EPERM:
	case EROFS:
	case ELOOP:
	case EFBIG:
	case EBADFD:
	case EBADMSG:
	case EAFNOSUPPORT:
		return false;
	default:
		return error < 0;
	}
}

static int on_retry(UNUSED sd_event_source *source, UNUSED uint64_t usec, void *userdata)
{
	struct loop *loop = userdata;

	loop->retry_timer = sd_event_source_disable_unref(loop->retry_timer);
	loop->retries++;
	loop_changed(loop);
	return 0;
}

unsigned loop_retry_later(struct loop *loop, int error)
{
	uint64_t now = clock_usec(CLOCK_BOOTTIME);

	if (!error_may_pass(error))
		return 0;
	if (loop->retry_timer)
		return loop->retries + 1;

	/* A failure right after a retry is the same trouble still. */
	loop->retry_pause = now < loop->retry_at + USEC_PER_SEC
				    ? earlier(2 * loop->retry_pause, LONGEST_RETRY_PAUSE)
				    : FIRST_RETRY_PAUSE;
	loop->retry_at = now + later(loop->retry_pause, FIRST_RETRY_PAUSE);
	sd_event_add_time(loop->event, &loop->retry_timer, CLOCK_BOOTTIME, loop->retry_at,
			  USEC_PER_MSEC, on_retry, loop);
	return loop->retries + 1;
}

bool loop_retry_is_due(const struct loop *loop, unsigned *retry)
{
	if (*retry == 0 || loop->retries < *retry)
		return false;
	*retry = 0;
	return true;
}

void loop_clear(struct loop *loop)
{
	while (loop->closing_count > 0)
		close(loop->closing[--loop->closing_count]);
	free(loop->closing);
	sd_event_source_unref(loop->closer);
	sd_event_source_unref(loop->retry_timer);
	sd_event_source_unref(loop->update);
	sd_event_unref(loop->event);
}
