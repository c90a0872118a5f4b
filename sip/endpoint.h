/* SPDX-License-Identifier: MIT */
/* One end of a TCP connection, as the kernel and as SIP spell it. */
#pragma once

#include <arpa/inet.h>

#include "common/util.h"

struct endpoint {
	union {
		struct sockaddr any;
		struct sockaddr_in v4;
		struct sockaddr_in6 v6;
	};
	socklen_t size; /* 0 for none */
	char address[INET6_ADDRSTRLEN];
	char host[INET6_ADDRSTRLEN + 2]; /* IPv6 in brackets */
	char port[6];
};

/* "ADDRESS:PORT" or "[ADDRESS]:PORT". */
bool endpoint_parse(struct endpoint *endpoint, const char *text);
int endpoint_local(struct endpoint *endpoint, int fd);
int endpoint_remote(struct endpoint *endpoint, int fd);

bool endpoint_is_loopback(const struct endpoint *endpoint);
/* Whether this host still has the address. */
bool endpoint_is_ours(const struct endpoint *endpoint);

bool is_port(const char *text);
