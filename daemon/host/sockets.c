/* SPDX-License-Identifier: MIT */
#include "daemon/host/sockets.h"

#include <errno.h>
#include <linux/if_packet.h>
#include <netinet/in.h>
#include <sys/random.h>

#include "common/clock.h"

bool raw_sockets_permitted(void)
{
	/* IPPROTO_RAW can only send, so not even this moment shows us other people's packets. */
	AUTO_CLOSE int fd = socket(AF_INET, SOCK_RAW | SOCK_CLOEXEC, IPPROTO_RAW);

	return fd >= 0 || (errno != EPERM && errno != EACCES);
}

int socket_option(int fd, int level, int name, int value)
{
	return setsockopt(fd, level, name, &value, sizeof(value)) < 0 ? -errno : 0;
}

int socket_filter(int fd, struct sock_filter *code, size_t count)
{
	struct sock_fprog program = { (unsigned short)count, code };

	return setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof(program)) < 0 ? -errno
											   : 0;
}

/* A sender that is faster than we are must not keep us here. No buffer of ours holds more. */
#define MAX_QUEUED 16384

void socket_drain(int fd)
{
	for (unsigned i = 0; i < MAX_QUEUED; i++)
		if (recv(fd, NULL, 0, MSG_DONTWAIT) < 0 && errno != ENOBUFS && errno != ENETDOWN)
			return;
}

int packet_socket_open(int type, uint16_t protocol, int ifindex, struct sock_filter *code,
		       size_t count)
{
	struct sockaddr_ll where = { AF_PACKET, htons(protocol), ifindex, .sll_halen = 0 };

	/* With protocol 0 it receives nothing until it is bound. */
	int fd = socket(AF_PACKET, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	int r = fd < 0 ? -errno : socket_filter(fd, code, count);
	if (r == 0 && bind(fd, (struct sockaddr *)&where, sizeof(where)) < 0)
		r = -errno;
	if (r < 0)
		closep(&fd);
	return r < 0 ? r : fd;
}

uint32_t random_number(void)
{
	uint32_t number;

	if (getrandom(&number, sizeof(number), GRND_NONBLOCK) != sizeof(number))
		number = (uint32_t)(clock_usec(CLOCK_BOOTTIME) * 2654435761U);
	return number;
}
