/* SPDX-License-Identifier: MIT */
#include "sip/endpoint.h"

#include <errno.h>
#include <netdb.h>

#include "common/bytes.h"

static int spell(struct endpoint *endpoint)
{
	bool is_v6 = endpoint->any.sa_family == AF_INET6;

	if (!inet_ntop(endpoint->any.sa_family,
		       is_v6 ? (void *)&endpoint->v6.sin6_addr : (void *)&endpoint->v4.sin_addr,
		       endpoint->address, sizeof(endpoint->address)))
		return -errno;
	snprintf(endpoint->host, sizeof(endpoint->host), is_v6 ? "[%s]" : "%s", endpoint->address);
	snprintf(endpoint->port, sizeof(endpoint->port), "%u",
		 ntohs(is_v6 ? endpoint->v6.sin6_port : endpoint->v4.sin_port));
	return 0;
}

bool is_port(const char *text)
{
	uint64_t number;

	return parse_number(text, &number) && number > 0 && number <= UINT16_MAX;
}

bool endpoint_set(struct endpoint *endpoint, const struct sockaddr *address, socklen_t size)
{
	if (size > sizeof(endpoint->v6))
		return false;
	*endpoint = (struct endpoint){ .size = size };
	memcpy(&endpoint->v6, address, size);
	return spell(endpoint) == 0;
}

bool endpoint_parse(struct endpoint *endpoint, const char *text)
{
	const char *colon = strrchr(text, ':');
	struct addrinfo *found;

	if (!colon || !is_port(colon + 1))
		return false;

	bool is_v6 = text[0] == '[' && colon[-1] == ']';
	struct addrinfo hints = { .ai_flags = AI_NUMERICHOST | AI_NUMERICSERV,
				  .ai_family = is_v6 ? AF_INET6 : AF_INET };
	AUTO_FREE char *address = strndup(text + is_v6, (size_t)(colon - text) - (is_v6 ? 2 : 0));
	if (!address || getaddrinfo(address, colon + 1, &hints, &found) != 0)
		return false;

	bool is_set = endpoint_set(endpoint, found->ai_addr, found->ai_addrlen);
	freeaddrinfo(found);
	return is_set;
}

int endpoint_local(struct endpoint *endpoint, int fd)
{
	*endpoint = (struct endpoint){ .size = sizeof(endpoint->v6) };
	return getsockname(fd, &endpoint->any, &endpoint->size) < 0 ? -errno : spell(endpoint);
}

int endpoint_remote(struct endpoint *endpoint, int fd)
{
	*endpoint = (struct endpoint){ .size = sizeof(endpoint->v6) };
	return getpeername(fd, &endpoint->any, &endpoint->size) < 0 ? -errno : spell(endpoint);
}

bool endpoint_is_loopback(const struct endpoint *endpoint)
{
	return after_prefix(endpoint->address, "127.") || streq(endpoint->address, "::1");
}

bool endpoint_equal(const struct endpoint *a, const struct endpoint *b)
{
	return streq(a->address, b->address) && streq(a->port, b->port);
}

bool servers_have(const struct servers *servers, const struct endpoint *server)
{
	for (size_t i = 0; i < servers->count; i++)
		if (endpoint_equal(&servers->list[i], server))
			return true;
	return false;
}

void servers_add(struct servers *servers, const struct endpoint *server)
{
	if (servers->count < MAX_SERVERS && !servers_have(servers, server))
		servers->list[servers->count++] = *server;
}
