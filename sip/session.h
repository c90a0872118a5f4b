/* SPDX-License-Identifier: MIT */
/* One phone: what becomes of each message, and of each break on the provider's side. */
#pragma once

#include <sys/queue.h>

#include "sip/proxy.h"

struct sessions {
	struct relay relay;
	struct dial_plan plan;
	LIST_HEAD(, session) list;
};

/* Takes fd, a phone's new connection. */
int sessions_accept(struct sessions *sessions, int fd);
void sessions_network_changed(struct sessions *sessions);
void sessions_clear(struct sessions *sessions);
