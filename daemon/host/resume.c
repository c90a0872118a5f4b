/* SPDX-License-Identifier: MIT */
#include "daemon/host/resume.h"

#include <errno.h>
#include <sys/timerfd.h>

#include "common/log.h"

#define END_OF_TIME ((time_t)(sizeof(time_t) == 4 ? INT32_MAX : INT64_MAX))

struct resume {
	struct loop *loop;
	struct links *links;
	sd_event_source *clock_jump;
	sd_bus_slot *logind;
};

/* The kernel cancels such a timer when the wall clock jumps, which it does on every resume. */
static int arm(int fd)
{
	const struct itimerspec never = { .it_value.tv_sec = END_OF_TIME };

	if (timerfd_settime(fd, TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET, &never, NULL) == 0)
		return 0;
	return errno == ECANCELED ? 0 : -errno; /* it reports the jump, and is armed all the same */
}

static int on_clock_jump(UNUSED sd_event_source *source, int fd, UNUSED uint32_t events,
			 void *userdata)
{
	loop_changed(userdata);
	return arm(fd);
}

/* Without a clock that runs through sleep, the kernel cannot tell that it slept. */
static int on_prepare_for_sleep(sd_bus_message *message, void *userdata, UNUSED sd_bus_error *error)
{
	struct resume *resume = userdata;
	int going_to_sleep;

	if (sd_bus_message_read(message, "b", &going_to_sleep) < 0 || going_to_sleep)
		return 0;
	FOR_EACH_ROW (struct link, link, &resume->links->table)
		link_renew(link);
	loop_changed(resume->loop);
	return 0;
}

int resume_new(struct resume **result, struct loop *loop, sd_bus *bus, struct links *links)
{
	struct resume *resume = *result = calloc(1, sizeof(*resume));

	if (!resume)
		return log_failure(-ENOMEM, "watch for resume");
	resume->loop = loop;
	resume->links = links;

	int fd = timerfd_create(CLOCK_REALTIME, TFD_NONBLOCK | TFD_CLOEXEC);
	int r = fd < 0 ? -errno : loop_listen(loop, &resume->clock_jump, fd, on_clock_jump, loop);
	if (r >= 0)
		r = arm(fd);
	if (r >= 0)
		r = sd_bus_match_signal_async(bus, &resume->logind, "org.freedesktop.login1",
					      "/org/freedesktop/login1",
					      "org.freedesktop.login1.Manager", "PrepareForSleep",
					      on_prepare_for_sleep, NULL, resume);
	return r < 0 ? log_failure(r, "watch for resume") : 0;
}

void resume_free(struct resume *resume)
{
	if (!resume)
		return;
	sd_event_source_disable_unref(resume->clock_jump);
	sd_bus_slot_unref(resume->logind);
	free(resume);
}
