/* SPDX-License-Identifier: MIT */
#include "daemon/host/loop.h"

#include "common/util.h"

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
