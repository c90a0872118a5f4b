/* SPDX-License-Identifier: MIT */
#include "daemon/host/loop.h"

#include "common/util.h"

void loop_changed(struct loop *loop)
{
	sd_event_source_set_enabled(loop->update, SD_EVENT_ONESHOT);
}

int loop_listen(struct loop *loop, sd_event_source **source, int fd, sd_event_io_handler_t handler,
		void *userdata)
{
	int r = sd_event_add_io(loop->event, source, fd, EPOLLIN, handler, userdata);

	if (r < 0) {
		close(fd);
		return r;
	}
	sd_event_source_set_io_fd_own(*source, true);
	return sd_event_source_set_priority(*source, PRIORITY_NEWS);
}
