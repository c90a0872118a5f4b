/* SPDX-License-Identifier: MIT */
/* ARP and neighbour discovery on the wire. Failures are negative errno values. */
#pragma once

#include "daemon/stay/advertisement.h"

/* One socket serves all links. */
int probe_socket_open(enum family family);
int probe_send(int fd, const struct link *link, enum probe_kind kind, union ip_address gateway);
/* False if what was read is no reply. */
bool probe_receive(int fd, enum family family, struct probe_reply *reply);
