/* SPDX-License-Identifier: MIT */
/* Reads what each DHCP client puts in its hook's environment. */
#pragma once

#include "common/record.h"

enum event_kind {
	EVENT_NONE,   /* says nothing about the place */
	EVENT_LEASE,  /* a server answered */
	EVENT_CACHED, /* the client fell back on what it had stored */
	EVENT_END,
	EVENT_LINK_GONE, /* the end, for both families */
};

struct event {
	enum event_kind kind;
	bool may_be_replay;     /* dhclient's BOUND6 also follows a Confirm */
	bool withdraws_nothing; /* a renewal by a client that neither asked for nor had the option
				 */
	struct record record;
};

/* The caller has set record.received. */
int read_dhclient(struct event *event, const char *reason);
int read_dhcpcd(struct event *event, const char *reason);
int read_udhcpc(struct event *event, const char *reason);
