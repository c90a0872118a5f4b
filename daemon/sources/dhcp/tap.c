/* SPDX-License-Identifier: MIT */
#include "daemon/sources/dhcp/tap.h"

#include <linux/if_packet.h>

#include "common/clock.h"
#include "daemon/host/sockets.h"

#define BUFFER_SIZE 1048576
#define CATCH_UP_LIMIT 256

/* Callers come right after a reply, and should not find us closing a socket. */
#define LINGER USEC_PER_SEC

static int open_socket(enum family family)
{
	struct sock_filter v4[] = {
		BPF_STMT(BPF_LD | BPF_B | BPF_ABS, 9),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, IPPROTO_UDP, 0, 6),
		BPF_STMT(BPF_LD | BPF_H | BPF_ABS, 6),
		BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, 0x3fff /* a fragment */, 4, 0),
		BPF_STMT(BPF_LDX | BPF_B | BPF_MSH, 0),
		BPF_STMT(BPF_LD | BPF_H | BPF_IND, 2),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, 68, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),
		BPF_STMT(BPF_RET | BPF_K, 0),
	};
	struct sock_filter v6[] = {
		BPF_STMT(BPF_LD | BPF_B | BPF_ABS, 6),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, IPPROTO_UDP, 0, 3),
		BPF_STMT(BPF_LD | BPF_H | BPF_ABS, 42),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, 546, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),
		BPF_STMT(BPF_RET | BPF_K, 0),
	};

	int fd = family == IPV4 ? packet_socket_open(SOCK_DGRAM, ETH_P_IP, 0, v4, COUNT_OF(v4))
				: packet_socket_open(SOCK_DGRAM, ETH_P_IPV6, 0, v6, COUNT_OF(v6));
	if (fd >= 0)
		socket_option(fd, SOL_SOCKET, SO_RCVBUF, BUFFER_SIZE);
	return fd;
}

static bool receive(struct tap *tap, enum family family)
{
	struct sockaddr_ll from = { 0 };
	uint8_t data[UINT16_MAX];

	ssize_t size = recvfrom(sd_event_source_get_io_fd(tap->sockets[family]), data, sizeof(data),
				0, (struct sockaddr *)&from, &(socklen_t){ sizeof(from) });
	if (size < 0)
		return false;

	const struct link *link = link_find(tap->links, from.sll_ifindex);
	if (link && !link->loopback && !link->ignored && !link->tunnel)
		tap->handler(family, data, (size_t)size, tap->userdata);
	return true;
}

static int on_readable(sd_event_source *source, UNUSED int fd, UNUSED uint32_t events,
		       void *userdata)
{
	struct tap *tap = userdata;

	receive(tap, source == tap->sockets[IPV4] ? IPV4 : IPV6);
	return 0;
}

void tap_catch_up(struct tap *tap, enum family family)
{
	for (unsigned i = 0; tap->sockets[family] && i < CATCH_UP_LIMIT && receive(tap, family);
	     i++)
		;
}

int tap_open(struct tap *tap, enum family family)
{
	tap->closes[family] = NEVER;
	return tap->sockets[family] ? 0
				    : loop_listen_to_network(tap->loop, &tap->sockets[family],
							     open_socket(family), on_readable, tap);
}

uint64_t tap_update(struct tap *tap, enum family family, bool expects_reply, uint64_t now)
{
	if (!tap->sockets[family] || expects_reply)
		return NEVER;
	tap->closes[family] = earlier(tap->closes[family], now + LINGER);
	if (now < tap->closes[family])
		return tap->closes[family];
	loop_close(tap->loop, &tap->sockets[family]);
	return NEVER;
}

void tap_close(struct tap *tap)
{
	FOR_EACH_FAMILY (family)
		loop_close(tap->loop, &tap->sockets[family]);
}
