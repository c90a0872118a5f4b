/* SPDX-License-Identifier: MIT */
#include "daemon/stay/probe-sockets.h"

#include <errno.h>
#include <linux/if_packet.h>
#include <netinet/icmp6.h>
#include <netinet/if_ether.h>

#include "daemon/host/sockets.h"

#define ON_LINK_HOP_LIMIT 255 /* RFC 4861 §6.1, §7.1 */

static int open_for_arp(void)
{
	struct sock_filter replies[] = {
		BPF_STMT(BPF_LD | BPF_H | BPF_ABS, offsetof(struct arphdr, ar_op)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, ARPOP_REPLY, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),
		BPF_STMT(BPF_RET | BPF_K, 0),
	};

	return packet_socket_open(SOCK_DGRAM, ETH_P_ARP, 0, replies, COUNT_OF(replies));
}

static int open_for_discovery(void)
{
	struct icmp6_filter adverts;

	memset(&adverts, 0xff, sizeof(adverts));
	adverts.icmp6_filt[ND_NEIGHBOR_ADVERT / 32] &= ~(1U << ND_NEIGHBOR_ADVERT % 32);
	adverts.icmp6_filt[ND_ROUTER_ADVERT / 32] &= ~(1U << ND_ROUTER_ADVERT % 32);

	int fd = socket(AF_INET6, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, IPPROTO_ICMPV6);
	if (fd < 0)
		return -errno;
	setsockopt(fd, IPPROTO_ICMPV6, ICMP6_FILTER, &adverts, sizeof(adverts));
	socket_option(fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, 1);
	socket_option(fd, IPPROTO_IPV6, IPV6_RECVHOPLIMIT, 1);
	socket_option(fd, IPPROTO_IPV6, IPV6_MULTICAST_HOPS, ON_LINK_HOP_LIMIT);
	return fd;
}

int probe_socket_open(enum family family)
{
	return family == IPV4 ? open_for_arp() : open_for_discovery();
}

/* From an address in the gateway's subnet, or a router may not answer. */
static const struct address *source_for(const struct link *link, union ip_address gateway)
{
	for (size_t i = 0; i < link->addresses.count; i++)
		if (link->addresses.list[i].family == IPV4 &&
		    address_has_in_subnet(&link->addresses.list[i], gateway))
			return &link->addresses.list[i];
	return addresses_source(&link->addresses, IPV4);
}

/* RFC 826 */
static ssize_t send_arp(int fd, const struct link *link, union ip_address gateway)
{
	struct sockaddr_ll everyone = { AF_PACKET, htons(ETH_P_ARP), link->row.ifindex,
					.sll_halen = ETH_ALEN };
	struct ether_arp request = { .ea_hdr = { htons(ARPHRD_ETHER), htons(ETH_P_IP), ETH_ALEN, 4,
						 htons(ARPOP_REQUEST) } };

	memset(everyone.sll_addr, 0xff, ETH_ALEN);
	memcpy(request.arp_sha, link->node.facts.mac, ETH_ALEN);
	memcpy(request.arp_spa, source_for(link, gateway)->ip.bytes, 4);
	memcpy(request.arp_tpa, gateway.bytes, 4);
	return sendto(fd, &request, sizeof(request), 0, (struct sockaddr *)&everyone,
		      sizeof(everyone));
}

/* A neighbour is asked in its solicited-node group, since only then must it give its address. */
static ssize_t send_solicitation(int fd, const struct link *link, bool to_routers,
				 union ip_address gateway)
{
	struct sockaddr_in6 group = { AF_INET6, .sin6_addr.s6_addr = { 0xff, 2, [15] = 2 },
				      .sin6_scope_id = (uint32_t)link->row.ifindex };
	uint8_t message[sizeof(struct nd_neighbor_solicit) + ND_OPTION_UNIT] = {
		to_routers ? ND_ROUTER_SOLICIT : ND_NEIGHBOR_SOLICIT
	};
	uint8_t *end = message + sizeof(struct icmp6_hdr);

	if (!to_routers) {
		memcpy(group.sin6_addr.s6_addr + 11, (const uint8_t[]){ 1, 0xff }, 2);
		memcpy(group.sin6_addr.s6_addr + 13, gateway.bytes + 13, 3);
		end = mempcpy(end, gateway.bytes, sizeof(gateway.v6));
	}
	end = mempcpy(end, (const uint8_t[]){ ND_OPT_SOURCE_LINKADDR, 1 }, 2);
	end = mempcpy(end, link->node.facts.mac, ETH_ALEN);
	return sendto(fd, message, (size_t)(end - message), 0, (struct sockaddr *)&group,
		      sizeof(group));
}

int probe_send(int fd, const struct link *link, enum probe_kind kind, union ip_address gateway)
{
	if (!addresses_source(&link->addresses, kind == PROBE_ARP ? IPV4 : IPV6))
		return -EADDRNOTAVAIL;
	return (kind == PROBE_ARP ? send_arp(fd, link, gateway)
				  : send_solicitation(fd, link, kind == PROBE_ROUTER, gateway)) < 0
		       ? -errno
		       : 0;
}

static bool receive_arp(int fd, struct probe_reply *reply)
{
	struct sockaddr_ll from = { 0 };
	struct ether_arp arp;

	if (recvfrom(fd, &arp, sizeof(arp), 0, (struct sockaddr *)&from,
		     &(socklen_t){ sizeof(from) }) != sizeof(arp) ||
	    from.sll_pkttype == PACKET_OTHERHOST)
		return false;
	reply->ifindex = from.sll_ifindex;
	memcpy(reply->sender.bytes, arp.arp_spa, sizeof(arp.arp_spa));
	memcpy(reply->mac, arp.arp_sha, ETH_ALEN);
	return true;
}

static bool receive_advertisement(int fd, struct probe_reply *reply)
{
	_Alignas(struct cmsghdr) char
		control[CMSG_SPACE(sizeof(struct in6_pktinfo)) + CMSG_SPACE(sizeof(int))];
	uint8_t data[ETH_DATA_LEN];
	struct msghdr message = { .msg_iov = &(struct iovec){ data, sizeof(data) },
				  .msg_iovlen = 1,
				  .msg_control = control,
				  .msg_controllen = sizeof(control) };
	int hop_limit = 0;

	ssize_t size = recvmsg(fd, &message, 0);
	if (size < 0)
		return false;
	for (struct cmsghdr *at = CMSG_FIRSTHDR(&message); at; at = CMSG_NXTHDR(&message, at)) {
		if (at->cmsg_type == IPV6_HOPLIMIT)
			memcpy(&hop_limit, CMSG_DATA(at), sizeof(hop_limit));
		if (at->cmsg_type == IPV6_PKTINFO)
			memcpy(&reply->ifindex,
			       CMSG_DATA(at) + offsetof(struct in6_pktinfo, ipi6_ifindex),
			       sizeof(reply->ifindex));
	}
	return hop_limit == ON_LINK_HOP_LIMIT &&
	       advertisement_read((struct span){ data, (size_t)size }, reply);
}

bool probe_receive(int fd, enum family family, struct probe_reply *reply)
{
	*reply = (struct probe_reply){ .kind = PROBE_ARP };
	return family == IPV4 ? receive_arp(fd, reply) : receive_advertisement(fd, reply);
}
