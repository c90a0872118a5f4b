/* SPDX-License-Identifier: MIT */
#include "daemon/sources/lldp/socket.h"

#include <errno.h>
#include <linux/if_packet.h>

#include "daemon/host/sockets.h"
#include "daemon/sources/lldp/frame.h"

enum lldp_socket lldp_socket_for(const struct link *link)
{
	for (unsigned depth = 0; link->master && depth < MAX_STACK_DEPTH; depth++) {
		link = link->master;
		if (!ONE_OF(link->node.facts.kind, "bond", "team"))
			return SOCKET_INCOMING_EARLY;
	}
	return SOCKET_INCOMING;
}

int lldp_socket_open(int ifindex, enum lldp_socket kind)
{
	bool outgoing = kind == SOCKET_OUTGOING;
	struct sock_filter to_group_untagged[] = {
		BPF_STMT(BPF_LD | BPF_H | BPF_ABS, offsetof(struct ether_header, ether_type)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, ETH_P_LLDP, 1, 0),
		BPF_STMT(BPF_RET | BPF_K, 0),
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, (uint32_t)(SKF_AD_OFF + SKF_AD_PKTTYPE)),
		/* A frame of a VLAN that the host lacks has lost its tag, and is another host's. */
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, PACKET_OTHERHOST, 9, 0),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, PACKET_OUTGOING, outgoing ? 0 : 8,
			 outgoing ? 8 : 0),
		BPF_STMT(BPF_LD | BPF_H | BPF_ABS, 0),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, 0x0180, 0, 6),
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, 2),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, 0xc200000e, 0, 4),
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS,
			 (uint32_t)(SKF_AD_OFF + SKF_AD_VLAN_TAG_PRESENT)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, 0, 3, 0),
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, (uint32_t)(SKF_AD_OFF + SKF_AD_VLAN_TAG)),
		BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, 0xfff, 0, 1), /* VLAN 0 is only a priority */
		BPF_STMT(BPF_RET | BPF_K, 0),
		BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),
	};
	struct packet_mreq group = { ifindex, PACKET_MR_MULTICAST, ETH_ALEN, { LLDP_GROUP } };

	int fd = packet_socket_open(SOCK_RAW, kind == SOCKET_INCOMING ? ETH_P_LLDP : ETH_P_ALL,
				    ifindex, to_group_untagged, COUNT_OF(to_group_untagged));
	if (fd < 0)
		return fd;
	socket_option(fd, SOL_PACKET, PACKET_IGNORE_OUTGOING, !outgoing);
	setsockopt(fd, SOL_PACKET, PACKET_ADD_MEMBERSHIP, &group, sizeof(group));
	socket_option(fd, SOL_SOCKET, SO_PRIORITY, 7); /* Intel's E810 sends no other */
	return fd;
}

ssize_t lldp_socket_receive(int fd, const struct link *link, uint8_t *frame, size_t capacity)
{
	struct sockaddr_ll from = { 0 };

	ssize_t size = recvfrom(fd, frame, capacity, MSG_TRUNC, (struct sockaddr *)&from,
				&(socklen_t){ sizeof(from) });
	if (size < 0)
		return errno == ENETDOWN ? 0 : -errno;

	/* By now a bond may have taken it, or else a VLAN, whose frames are not the port's. */
	return from.sll_ifindex == link->row.ifindex || from.sll_ifindex == link->node.facts.master
		       ? size
		       : 0;
}

int lldp_socket_send(int fd, const struct link *link, uint8_t med_class, uint8_t ttl)
{
	struct sockaddr_ll to = { AF_PACKET, htons(ETH_P_LLDP), link->row.ifindex, .sll_halen = 0 };
	uint8_t frame[LLDP_ANNOUNCEMENT_SIZE];
	size_t size = lldp_write(frame, link->node.facts.mac, med_class, ttl);

	return sendto(fd, frame, size, 0, (struct sockaddr *)&to, sizeof(to)) < 0 ? -errno : 0;
}
