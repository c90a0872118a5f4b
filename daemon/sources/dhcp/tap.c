/* SPDX-License-Identifier: MIT */
#include "daemon/sources/dhcp/tap.h"

#include <errno.h>
#include <linux/if_packet.h>

#include "daemon/host/sockets.h"

#define BUFFER_SIZE 1048576
#define CATCH_UP_LIMIT 256

/* The places in the filter that are jumped to. */
enum {
	AT_V6 = 12,
	AT_REQUEST = 19,
	AT_REPLY = 24,
	AT_DROP = 27,
	FILTER_SIZE,
};

#define LOAD(size, offset) BPF_STMT(BPF_LD | (size) | BPF_ABS, (uint32_t)(offset))
/* At instruction number here. A target of 0 is the next one. */
#define JUMP(here, test, value, yes, no)                                        \
	BPF_JUMP(BPF_JMP | (test) | BPF_K, value, (yes) ? (yes) - (here)-1 : 0, \
		 (no) ? (no) - (here)-1 : 0)

static void write_filter(struct sock_filter filter[FILTER_SIZE], bool replies)
{
	const struct sock_filter code[FILTER_SIZE] = {
		LOAD(BPF_H, SKF_AD_OFF + SKF_AD_PROTOCOL),
		JUMP(1, BPF_JEQ, ETH_P_IPV6, AT_V6, 0),
		JUMP(2, BPF_JEQ, ETH_P_IP, 0, AT_DROP),

		LOAD(BPF_B, 9),
		JUMP(4, BPF_JEQ, IPPROTO_UDP, 0, AT_DROP),
		LOAD(BPF_H, 6),
		JUMP(6, BPF_JSET, 0x3fff /* a fragment */, AT_DROP, 0),
		BPF_STMT(BPF_LDX | BPF_B | BPF_MSH, 0),
		BPF_STMT(BPF_LD | BPF_W | BPF_IND, 0), /* both ports */
		JUMP(9, BPF_JEQ, 68 << 16 | 67, AT_REQUEST, 0),
		BPF_STMT(BPF_ALU | BPF_AND | BPF_K, 0xffff),
		JUMP(11, BPF_JEQ, 68, AT_REPLY, AT_DROP),

		[AT_V6] = LOAD(BPF_B, 6),
		JUMP(13, BPF_JEQ, IPPROTO_UDP, 0, AT_DROP),
		LOAD(BPF_W, 40),
		JUMP(15, BPF_JEQ, 546 << 16 | 547, AT_REQUEST, 0),
		BPF_STMT(BPF_ALU | BPF_AND | BPF_K, 0xffff),
		JUMP(17, BPF_JEQ, 546, AT_REPLY, 0),
		BPF_STMT(BPF_RET | BPF_K, 0),

		/* A VLAN's request passes its card too, with the tag. */
		[AT_REQUEST] = LOAD(BPF_W, SKF_AD_OFF + SKF_AD_PKTTYPE),
		JUMP(20, BPF_JEQ, PACKET_OUTGOING, 0, AT_DROP),
		LOAD(BPF_W, SKF_AD_OFF + SKF_AD_VLAN_TAG_PRESENT),
		JUMP(22, BPF_JEQ, 0, 0, AT_DROP),
		BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),

		[AT_REPLY] = LOAD(BPF_W, SKF_AD_OFF + SKF_AD_PKTTYPE),
		JUMP(25, BPF_JEQ, PACKET_OUTGOING, AT_DROP, 0),
		BPF_STMT(BPF_RET | BPF_K, replies ? UINT32_MAX : 0),

		[AT_DROP] = BPF_STMT(BPF_RET | BPF_K, 0),
	};

	memcpy(filter, code, sizeof(code));
}

static bool receive(struct tap *tap)
{
	struct sockaddr_ll from = { 0 };
	uint8_t data[UINT16_MAX];

	ssize_t size = recvfrom(sd_event_source_get_io_fd(tap->socket), data, sizeof(data), 0,
				(struct sockaddr *)&from, &(socklen_t){ sizeof(from) });
	if (size < 0)
		return false;

	const struct link *link = link_find(tap->links, from.sll_ifindex);
	struct tapped packet = { link, from.sll_protocol == htons(ETH_P_IP) ? IPV4 : IPV6,
				 from.sll_pkttype == PACKET_OUTGOING, data, (size_t)size };
	if (!link || link->loopback || link->ignored || link->tunnel)
		return true;

	/* A guest's request leaves by our links too, but under its own address. */
	if (!packet.outgoing || !link->node.facts.has_mac ||
	    memcmp(from.sll_addr, link->node.facts.mac, ETH_ALEN) == 0)
		tap->handler(&packet, tap->userdata);
	return true;
}

static int on_readable(UNUSED sd_event_source *source, UNUSED int fd, UNUSED uint32_t events,
		       void *tap)
{
	receive(tap);
	return 0;
}

void tap_catch_up(struct tap *tap)
{
	for (unsigned i = 0; tap->socket && i < CATCH_UP_LIMIT && receive(tap); i++)
		;
}

void tap_want_replies(struct tap *tap, bool wanted)
{
	struct sock_filter filter[FILTER_SIZE];

	if (!tap->socket || wanted == tap->wants_replies)
		return;
	write_filter(filter, wanted);
	if (socket_filter(sd_event_source_get_io_fd(tap->socket), filter, FILTER_SIZE) == 0)
		tap->wants_replies = wanted;
}

int tap_open(struct tap *tap)
{
	struct sock_filter filter[FILTER_SIZE];

	if (tap->socket)
		return 0;
	write_filter(filter, tap->wants_replies);

	int fd = packet_socket_open(SOCK_DGRAM, ETH_P_ALL, 0, filter, FILTER_SIZE);
	if (fd >= 0)
		socket_option(fd, SOL_SOCKET, SO_RCVBUF, BUFFER_SIZE);
	return loop_listen_to_network(tap->loop, &tap->socket, fd, on_readable, tap);
}

void tap_close(struct tap *tap)
{
	tap->socket = sd_event_source_disable_unref(tap->socket);
}
