/* SPDX-License-Identifier: MIT */
/*
 * Raw UDP sockets. They get a copy of the reply, so the network manager keeps port 68 or 546 and
 * every packet on it; a socket bound there would steal its renewals. Unlike the tap, they see a
 * reply that came in fragments.
 */
#pragma once

#include "daemon/sources/dhcp/wire.h"

/* Returns a socket that sees only replies to this question. */
int dhcp_socket_open(int ifindex, const struct dhcp_question *question);
int dhcp_socket_send(int fd, int ifindex, const struct dhcp_question *question, uint64_t elapsed);
