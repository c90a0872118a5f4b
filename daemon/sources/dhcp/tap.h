/* SPDX-License-Identifier: MIT */
/*
 * One packet socket for all links. It sees the requests of the host's own DHCP client, and replies
 * before a firewall does and on whichever link they arrive. There is one, and it stays open, since
 * a client speaks the moment a carrier comes, and closing a packet socket takes milliseconds.
 */
#pragma once

#include "daemon/host/links.h"
#include "daemon/host/loop.h"

struct tapped {
	const struct link *link;
	enum family family;
	bool outgoing;
	const uint8_t *data; /* from the IP header on */
	size_t size;
};

struct tap {
	struct loop *loop;
	const struct links *links;
	void (*handler)(const struct tapped *packet, void *userdata);
	void *userdata;
	sd_event_source *socket;
	bool wants_replies;
};

int tap_open(struct tap *tap);
void tap_close(struct tap *tap);

/* Other hosts' replies may be broadcast, and should not wake us while we expect none. */
void tap_want_replies(struct tap *tap, bool wanted);
/* Hands over what has been seen so far. */
void tap_catch_up(struct tap *tap);
