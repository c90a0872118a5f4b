/* SPDX-License-Identifier: MIT */
/* What the sockets that see or send packets have in common. Failures are negative errno values. */
#pragma once

#include <linux/filter.h>
#include <sys/socket.h>

#include "common/util.h"

/* Whether this process has CAP_NET_RAW. */
bool raw_sockets_permitted(void);

int socket_option(int fd, int level, int name, int value);
int socket_filter(int fd, struct sock_filter *code, size_t count);
/* Discards what is queued. */
void socket_drain(int fd);

/* A packet socket that has seen nothing but what the filter lets through. ifindex 0 is all links.
 */
int packet_socket_open(int type, uint16_t protocol, int ifindex, struct sock_filter *code,
		       size_t count);

/* For transaction numbers and jitter. It never waits, not even early in boot. */
uint32_t random_number(void);
