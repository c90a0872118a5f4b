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

#define MAX_SERVERS 16

struct servers {
	struct endpoint list[MAX_SERVERS];
	size_t count;
};

bool endpoint_set(struct endpoint *endpoint, const struct sockaddr *address, socklen_t size);
/* "ADDRESS:PORT" or "[ADDRESS]:PORT". */
bool endpoint_parse(struct endpoint *endpoint, const char *text);
int endpoint_local(struct endpoint *endpoint, int fd);
int endpoint_remote(struct endpoint *endpoint, int fd);

bool endpoint_is_loopback(const struct endpoint *endpoint);
bool endpoint_equal(const struct endpoint *a, const struct endpoint *b);

bool servers_have(const struct servers *servers, const struct endpoint *server);
/* Does nothing if it is there, or the list is full. */
void servers_add(struct servers *servers, const struct endpoint *server);

bool is_port(const char *text);
