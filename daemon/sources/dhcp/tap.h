/* SPDX-License-Identifier: MIT */
/*
 * Packet sockets for the replies to our own requests. They hear those before a firewall does, and
 * on whichever link they arrive. They are open only while one is expected.
 */
#pragma once

#include "daemon/host/links.h"
#include "daemon/host/loop.h"

struct tap {
	struct loop *loop;
	const struct links *links;
	/* The packet is from its IP header on. */
	void (*handler)(enum family family, const uint8_t *packet, size_t size, void *userdata);
	void *userdata;
	sd_event_source *sockets[FAMILIES];
	uint64_t closes[FAMILIES];
};

int tap_open(struct tap *tap, enum family family);
/* Hands over what has been seen so far. */
void tap_catch_up(struct tap *tap, enum family family);
/* Closes the socket soon after the last reply is expected. Returns when to call again, or NEVER. */
uint64_t tap_update(struct tap *tap, enum family family, bool expects_reply, uint64_t now);
void tap_close(struct tap *tap);
