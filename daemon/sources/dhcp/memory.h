/* SPDX-License-Identifier: MIT */
/* What an inquiry must not lose in a restart. */
#pragma once

#include "daemon/sources/dhcp/arbiter.h"
#include "daemon/sources/dhcp/wire.h"

/* It is stored as it is, so a change takes a new version. */
struct memory {
	stay_id stay; /* of the precedent */
	struct precedent precedent;
	struct dhcp_request request; /* the client's last, from the MAC address in it */
	bool watched;                /* or else it holds at most an identifier */
};

/* All zero if there is none. */
void memory_read(struct memory *memory, const struct link *link, enum family family);
/* Forgets what is not about this stay or this MAC address. */
void memory_follow(struct memory *memory, const struct link *link);
/* A record ends with its stay, and the identifier that it held must not. Returns whether it is new.
 */
bool memory_keep_identifier(struct memory *memory, const struct bytes *identifier);
int memory_write(const struct memory *memory, int ifindex, enum family family);
void memory_drop(int ifindex, enum family family);
