/* SPDX-License-Identifier: MIT */
/* The daemon's packet and raw sockets, with their filters. No real one is ever opened. */
#include <assert.h>
#include <errno.h>
#include <linux/filter.h>
#include <linux/if_packet.h>
#include <sys/socket.h>

#include "tests/sim/model.h"

#define FIRST_FD (NETLINK_FD + 1)
#define MAX_SOCKETS 64
#define MAX_QUEUED 32
#define MAX_FILTER 40

struct queued {
	struct sockaddr_ll from;
	struct packet packet;
};

static struct socket {
	bool open, ignores_outgoing;
	int domain, type, protocol, ifindex;
	size_t filter_size, first, count;
	struct sock_filter filter[MAX_FILTER];
	struct queued queue[MAX_QUEUED];
} sockets[MAX_SOCKETS];
static size_t used;

uint64_t shortage_ends;

static struct socket *socket_of(int fd)
{
	assert(fd >= FIRST_FD && fd < FIRST_FD + (int)used && sockets[fd - FIRST_FD].open);
	return &sockets[fd - FIRST_FD];
}

void sockets_reset(void)
{
	used = 0;
	shortage_ends = 0;
}

unsigned sockets_open(void)
{
	unsigned count = 0;

	for (struct socket *socket = sockets; socket < sockets + used; socket++)
		count += socket->open;
	return count;
}

uint32_t sockets_poll(int fd)
{
	return (fd == NETLINK_FD ? kernel_has_news() : socket_of(fd)->count > 0) ? EPOLLIN : 0;
}

static bool is_bound_to(const struct socket *socket, int ifindex)
{
	return socket->domain == AF_PACKET && (socket->ifindex == 0 || socket->ifindex == ifindex);
}

static bool sees_outgoing(const struct socket *socket, int ifindex)
{
	return is_bound_to(socket, ifindex) && socket->protocol == ETH_P_ALL &&
	       !socket->ignores_outgoing;
}

bool sockets_see_outgoing(int ifindex)
{
	for (struct socket *socket = sockets; socket < sockets + used; socket++)
		if (sees_outgoing(socket, ifindex))
			return true;
	return false;
}

static bool load(const struct queued *queued, uint32_t offset, unsigned size, uint32_t *value)
{
	unsigned length = size == BPF_W ? 4 : size == BPF_H ? 2 : 1;

	*value = offset == (uint32_t)(SKF_AD_OFF + SKF_AD_PROTOCOL)
			 ? ntohs(queued->from.sll_protocol)
		 : offset == (uint32_t)(SKF_AD_OFF + SKF_AD_PKTTYPE) ? queued->from.sll_pkttype
								     : 0;
	if (offset >= (uint32_t)SKF_AD_OFF)
		return true;
	for (unsigned i = 0; i < length && offset + i < queued->packet.size; i++)
		*value = *value << 8 | queued->packet.data[offset + i];
	return offset + length <= queued->packet.size;
}

/* As much of classic BPF as the daemon's filters use. */
static bool passes_filter(const struct socket *socket, const struct queued *queued)
{
	uint32_t a = 0, x = 0;

	for (const struct sock_filter *at = socket->filter; socket->filter_size > 0; at++) {
		uint32_t offset = at->k + (BPF_MODE(at->code) == BPF_IND ? x : 0);

		if (at->code == (BPF_RET | BPF_K))
			return at->k != 0;
		if (at->code == (BPF_JMP | BPF_JEQ | BPF_K))
			at += a == at->k ? at->jt : at->jf;
		else if (at->code == (BPF_JMP | BPF_JSET | BPF_K))
			at += a & at->k ? at->jt : at->jf;
		else if (at->code == (BPF_ALU | BPF_AND | BPF_K))
			a &= at->k;
		else if (at->code == (BPF_LDX | BPF_B | BPF_MSH))
			x = 4 * (queued->packet.data[at->k] & 15U);
		else if (BPF_CLASS(at->code) != BPF_LD)
			abort();
		else if (!load(queued, offset, BPF_SIZE(at->code), &a))
			return false;
	}
	return true;
}

static void enqueue(struct socket *socket, struct sockaddr_ll from, const uint8_t *data,
		    size_t size)
{
	struct queued *queued = &socket->queue[(socket->first + socket->count) % MAX_QUEUED];

	if (socket->count == MAX_QUEUED)
		return;
	queued->from = from;
	queued->packet.size = 0;
	put(&queued->packet, data, size);
	socket->count += passes_filter(socket, queued);
}

void sockets_deliver(int ifindex, bool outgoing, const uint8_t *frame, size_t size)
{
	int protocol = read_be16(frame + 12);
	struct sockaddr_ll from = { AF_PACKET, htons(protocol), .sll_halen = ETH_ALEN,
				    .sll_pkttype = outgoing ? PACKET_OUTGOING : PACKET_HOST };

	memcpy(from.sll_addr, frame + ETH_ALEN, ETH_ALEN);
	for (struct socket *socket = sockets; socket < sockets + used; socket++) {
		size_t header = socket->type == SOCK_DGRAM ? ETH_HLEN : 0;

		/* A bond takes its active port's frame before any one protocol sees it. */
		from.sll_ifindex =
			socket->protocol != ETH_P_ALL && ifindex == kernel_cable() ? TOP : ifindex;
		if (outgoing ? sees_outgoing(socket, ifindex)
			     : is_bound_to(socket, ifindex) && (socket->protocol == ETH_P_ALL ||
								socket->protocol == protocol))
			enqueue(socket, from, frame + header, size - header);
	}
}

void sockets_deliver_icmpv6(const uint8_t *message, size_t size)
{
	for (struct socket *socket = sockets; socket < sockets + used; socket++)
		if (socket->domain == AF_INET6 && socket->protocol == IPPROTO_ICMPV6)
			enqueue(socket, (struct sockaddr_ll){ 0 }, message, size);
}

/* ---- In the place of libc's ---- */

int sim_socket(int domain, int type, int protocol) REPLACES(socket);
int sim_socket(int domain, int type, int protocol)
{
	size_t i = 0;

	if (sim_now < shortage_ends) {
		errno = EMFILE;
		return -1;
	}
	while (i < used && sockets[i].open)
		i++;
	assert(i < MAX_SOCKETS);
	used += i == used;
	sockets[i].open = true;
	sockets[i].domain = domain;
	sockets[i].type = type & ~(SOCK_NONBLOCK | SOCK_CLOEXEC);
	sockets[i].protocol = protocol;
	return FIRST_FD + (int)i;
}

int real_close(int fd) THE_REAL(close);
int sim_close(int fd) REPLACES(close);
int sim_close(int fd)
{
	if (fd < FIRST_FD)
		return real_close(fd);
	if (fd < FIRST_FD + MAX_SOCKETS) /* the rest are files.c's */
		memset(socket_of(fd), 0, offsetof(struct socket, filter));
	return 0;
}

int sim_bind(int fd, const struct sockaddr_ll *to, socklen_t size) REPLACES(bind);
int sim_bind(int fd, const struct sockaddr_ll *to, UNUSED socklen_t size)
{
	socket_of(fd)->protocol = ntohs(to->sll_protocol);
	socket_of(fd)->ifindex = to->sll_ifindex;
	return 0;
}

int sim_option(int fd, int level, int name, const void *value, socklen_t size) REPLACES(setsockopt);
int sim_option(int fd, int level, int name, const void *value, UNUSED socklen_t size)
{
	struct socket *socket = socket_of(fd);
	const struct sock_fprog *program = value;

	if (level == SOL_PACKET && name == PACKET_IGNORE_OUTGOING)
		socket->ignores_outgoing = *(const int *)value;
	if (level == SOL_SOCKET && name == SO_ATTACH_FILTER) {
		assert(program->len <= MAX_FILTER);
		socket->filter_size = program->len;
		memcpy(socket->filter, program->filter, program->len * sizeof(*program->filter));
	}
	return 0;
}

ssize_t sim_recvfrom(int fd, void *data, size_t size, int flags, void *from, socklen_t *from_size)
	REPLACES(recvfrom);
ssize_t sim_recvfrom(int fd, void *data, size_t size, UNUSED int flags, void *from,
		     UNUSED socklen_t *from_size)
{
	struct socket *socket = socket_of(fd);
	const struct queued *queued = &socket->queue[socket->first];

	if (socket->count == 0) {
		errno = EAGAIN;
		return -1;
	}
	socket->first = (socket->first + 1) % MAX_QUEUED;
	socket->count--;
	size = earlier(size, queued->packet.size);
	if (size > 0)
		memcpy(data, queued->packet.data, size);
	if (from)
		memcpy(from, &queued->from, sizeof(queued->from));
	return (ssize_t)size;
}

ssize_t sim_recv(int fd, void *data, size_t size, int flags) REPLACES(recv);
ssize_t sim_recv(int fd, void *data, size_t size, int flags)
{
	return sim_recvfrom(fd, data, size, flags, NULL, NULL);
}

static struct cmsghdr *add_control(struct msghdr *message, struct cmsghdr *at, int type,
				   const void *value, size_t size)
{
	if (!at)
		return NULL;
	*at = (struct cmsghdr){ CMSG_LEN(size), IPPROTO_IPV6, type };
	memcpy(CMSG_DATA(at), value, size);
	return CMSG_NXTHDR(message, at);
}

/* Only ICMPv6 is read in this way. */
ssize_t sim_recvmsg(int fd, struct msghdr *message, int flags) REPLACES(recvmsg);
ssize_t sim_recvmsg(int fd, struct msghdr *message, int flags)
{
	struct in6_pktinfo arrival = { .ipi6_ifindex = TOP };

	memset(message->msg_control, 0, message->msg_controllen);
	add_control(message,
		    add_control(message, CMSG_FIRSTHDR(message), IPV6_PKTINFO, &arrival,
				sizeof(arrival)),
		    IPV6_HOPLIMIT, &(int){ 255 }, sizeof(int));
	return sim_recv(fd, message->msg_iov->iov_base, message->msg_iov->iov_len, flags);
}

ssize_t sim_sendto(int fd, const void *data, size_t size, int flags, const struct sockaddr_ll *to,
		   socklen_t to_size) REPLACES(sendto);
ssize_t sim_sendto(int fd, const void *data, size_t size, UNUSED int flags,
		   const struct sockaddr_ll *to, UNUSED socklen_t to_size)
{
	const struct socket *socket = socket_of(fd);
	struct packet frame = { .size = 0 };

	if (model.killed)
		return (ssize_t)size;
	if (socket->domain == AF_PACKET) {
		if (socket->type == SOCK_DGRAM) {
			put(&frame, to->sll_addr, ETH_ALEN);
			put(&frame, host_mac, ETH_ALEN);
			put(&frame, &to->sll_protocol, 2);
		}
		put(&frame, data, size);
		network_take_frame(to->sll_ifindex, frame.data, frame.size);
	} else if (socket->protocol == IPPROTO_ICMPV6) {
		network_take_icmpv6(data, size);
	} else {
		network_take_udp(socket->domain == AF_INET ? IPV4 : IPV6, data, size);
	}
	return (ssize_t)size;
}

ssize_t sim_sendmsg(int fd, const struct msghdr *message, int flags) REPLACES(sendmsg);
ssize_t sim_sendmsg(int fd, const struct msghdr *message, int flags)
{
	return sim_sendto(fd, message->msg_iov->iov_base, message->msg_iov->iov_len, flags,
			  message->msg_name, message->msg_namelen);
}
