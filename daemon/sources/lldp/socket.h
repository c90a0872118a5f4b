/* SPDX-License-Identifier: MIT */
/* The packet sockets of one port. Failures are negative errno values. */
#pragma once

#include "daemon/host/links.h"

enum lldp_socket {
	SOCKET_INCOMING,
	/* Where a bridge or Open vSwitch may take a frame first. It looks at all that comes in. */
	SOCKET_INCOMING_EARLY,
	/* Another agent's frames. The kernel has to copy each packet that leaves. */
	SOCKET_OUTGOING,
};

enum lldp_socket lldp_socket_for(const struct link *link);
int lldp_socket_open(int ifindex, enum lldp_socket kind);

/* Returns the frame's whole size, which may exceed capacity; or 0 if it is not this port's. */
ssize_t lldp_socket_receive(int fd, const struct link *link, uint8_t *frame, size_t capacity);
int lldp_socket_send(int fd, const struct link *link, uint8_t med_class, uint8_t ttl);
