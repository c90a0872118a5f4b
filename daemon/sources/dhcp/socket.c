/* SPDX-License-Identifier: MIT */
#include "daemon/sources/dhcp/socket.h"

#include <errno.h>

#include "daemon/host/sockets.h"

static int attach_filter(int fd, const struct dhcp_question *question)
{
	bool v4 = question->family == DHCPV4;
	struct sock_filter code[] = {
		/* X = where UDP starts: an IPv6 raw socket strips the IP header. */
		BPF_STMT(v4 ? BPF_LDX | BPF_B | BPF_MSH : BPF_LDX | BPF_W | BPF_IMM, 0),
		BPF_STMT(BPF_LD | BPF_H | BPF_IND, 2),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, dhcp_client_port(question->family), 0, 4),
		BPF_STMT(BPF_LD | BPF_W | BPF_IND, UDP_HEADER_SIZE + (v4 ? 4 : 0)),
		BPF_STMT(BPF_ALU | BPF_AND | BPF_K, v4 ? 0xffffffff : 0xffffff),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, question->transaction, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),
		BPF_STMT(BPF_RET | BPF_K, 0),
	};

	return socket_filter(fd, code, COUNT_OF(code));
}

int dhcp_socket_open(int ifindex, const struct dhcp_question *question)
{
	bool v4 = question->family == DHCPV4;
	int fd = socket(v4 ? AF_INET : AF_INET6, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC,
			IPPROTO_UDP);

	if (fd < 0)
		return -errno;
	if (attach_filter(fd, question) < 0 ||
	    socket_option(fd, SOL_SOCKET, SO_BINDTOIFINDEX, ifindex) < 0 ||
	    (v4 ? socket_option(fd, SOL_SOCKET, SO_BROADCAST, 1)
		: socket_option(fd, IPPROTO_IPV6, IPV6_CHECKSUM, 6)) < 0) {
		int r = -errno;

		close(fd);
		return r;
	}

	socket_drain(fd); /* of whatever arrived before the filter did */
	return fd;
}

int dhcp_socket_send(int fd, int ifindex, const struct dhcp_question *question, uint64_t elapsed)
{
	/* Broadcast: a unicast would bypass the relay that knows the switch port (RFC 3046). */
	struct sockaddr_in everyone = { AF_INET, .sin_addr.s_addr = INADDR_BROADCAST };
	struct in_pktinfo from_v4 = { .ipi_ifindex = ifindex, .ipi_spec_dst = question->source.v4 };
	/* RFC 8415 §7.1: All_DHCP_Relay_Agents_and_Servers */
	struct sockaddr_in6 servers = {
		AF_INET6,
		.sin6_addr.s6_addr = { 0xff, 0x02, [13] = 1, [15] = 2 },
		.sin6_scope_id = (uint32_t)ifindex,
	};
	struct in6_pktinfo from_v6 = { question->source.v6, (unsigned)ifindex };

	bool v4 = question->family == DHCPV4;
	size_t from_size = v4 ? sizeof(from_v4) : sizeof(from_v6);
	uint8_t datagram[DHCP_MAX_QUESTION];
	struct iovec body = { datagram, dhcp_write(question, elapsed, datagram) };
	_Alignas(struct cmsghdr) uint8_t control[CMSG_SPACE(sizeof(from_v6))] = { 0 };
	struct msghdr message = {
		.msg_name = v4 ? (void *)&everyone : (void *)&servers,
		.msg_namelen = v4 ? sizeof(everyone) : sizeof(servers),
		.msg_iov = &body,
		.msg_iovlen = 1,
		.msg_control = control,
		.msg_controllen = CMSG_SPACE(from_size),
	};

	struct cmsghdr *from = (struct cmsghdr *)control;
	from->cmsg_level = v4 ? IPPROTO_IP : IPPROTO_IPV6;
	from->cmsg_type = v4 ? IP_PKTINFO : IPV6_PKTINFO;
	from->cmsg_len = CMSG_LEN(from_size);
	memcpy(CMSG_DATA(from), v4 ? (void *)&from_v4 : (void *)&from_v6, from_size);
	return sendmsg(fd, &message, 0) < 0 ? -errno : 0;
}
