/* SPDX-License-Identifier: MIT */
#include "daemon/host/gateways.h"

#include <errno.h>
#include <linux/if_packet.h>
#include <netinet/icmp6.h>
#include <netinet/if_ether.h>

#include "common/clock.h"
#include "common/log.h"
#include "daemon/host/sockets.h"

#define ANSWER_WAIT USEC_PER_SEC
#define LONGEST_PAUSE (3600 * USEC_PER_SEC)

struct probe {
	bool wanted, answered;
	union ip_address gateway;
	uint8_t mac[ETH_ALEN];
	uint64_t first_sent, last_sent;
};

struct link_probes {
	struct row row;
	uint64_t epoch;
	struct probe families[FAMILIES];
};

/* RFC 4861 §4.3 and §4.4, with one link-layer address option. */
struct neighbour_message {
	struct nd_neighbor_solicit head;
	struct nd_opt_hdr option;
	uint8_t mac[ETH_ALEN];
};

static void hear(struct gateways *gateways, int ifindex, enum family family,
		 union ip_address sender, const uint8_t mac[ETH_ALEN])
{
	struct link_probes *both = table_find(&gateways->probes, ifindex);
	struct link *link = link_find(gateways->links, ifindex);
	struct probe *probe = both ? &both->families[family] : NULL;

	if (!probe || !link || probe->last_sent == 0 || probe->answered ||
	    !same_ip(sender, probe->gateway))
		return;
	memcpy(probe->mac, mac, ETH_ALEN);
	probe->answered = true;
	link_touch(link);
	loop_changed(gateways->loop);
}

static int on_arp(UNUSED sd_event_source *source, int fd, UNUSED uint32_t events, void *userdata)
{
	struct sockaddr_ll from = { 0 };
	union ip_address sender = { 0 };
	struct ether_arp reply;

	if (recvfrom(fd, &reply, sizeof(reply), 0, (struct sockaddr *)&from,
		     &(socklen_t){ sizeof(from) }) == sizeof(reply) &&
	    from.sll_pkttype != PACKET_OTHERHOST) {
		memcpy(&sender.v4, reply.arp_spa, sizeof(sender.v4));
		hear(userdata, from.sll_ifindex, IPV4, sender, reply.arp_sha);
	}
	return 0;
}

static int on_advertisement(UNUSED sd_event_source *source, int fd, UNUSED uint32_t events,
			    void *userdata)
{
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(struct in6_pktinfo))];
	struct neighbour_message reply;
	struct msghdr message = { .msg_iov = &(struct iovec){ &reply, sizeof(reply) },
				  .msg_iovlen = 1,
				  .msg_control = control,
				  .msg_controllen = sizeof(control) };

	if (recvmsg(fd, &message, 0) != sizeof(reply) || !CMSG_FIRSTHDR(&message) ||
	    reply.option.nd_opt_type != ND_OPT_TARGET_LINKADDR || reply.option.nd_opt_len != 1)
		return 0;

	const struct in6_pktinfo *arrival = (const void *)CMSG_DATA(CMSG_FIRSTHDR(&message));
	hear(userdata, (int)arrival->ipi6_ifindex, IPV6,
	     (union ip_address){ .v6 = reply.head.nd_ns_target }, reply.mac);
	return 0;
}

static int open_for_arp(struct gateways *gateways)
{
	struct sock_filter replies[] = {
		BPF_STMT(BPF_LD | BPF_H | BPF_ABS, offsetof(struct arphdr, ar_op)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, ARPOP_REPLY, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),
		BPF_STMT(BPF_RET | BPF_K, 0),
	};
	int fd = packet_socket_open(SOCK_DGRAM, ETH_P_ARP, 0, replies, COUNT_OF(replies));

	return loop_listen_to_network(gateways->loop, &gateways->sockets[IPV4], fd, on_arp,
				      gateways);
}

static int open_for_discovery(struct gateways *gateways)
{
	struct icmp6_filter advertisements;

	memset(&advertisements, 0xff, sizeof(advertisements));
	advertisements.icmp6_filt[ND_NEIGHBOR_ADVERT / 32] &= ~(1U << ND_NEIGHBOR_ADVERT % 32);

	int fd = socket(AF_INET6, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, IPPROTO_ICMPV6);
	if (fd < 0)
		return -errno;
	setsockopt(fd, IPPROTO_ICMPV6, ICMP6_FILTER, &advertisements, sizeof(advertisements));
	socket_option(fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, 1);
	socket_option(fd, IPPROTO_IPV6, IPV6_MULTICAST_HOPS, 255); /* RFC 4861 §7.1.1 */
	return loop_listen_to_network(gateways->loop, &gateways->sockets[IPV6], fd,
				      on_advertisement, gateways);
}

/* RFC 826 */
static ssize_t send_arp(int fd, const struct link *link, const struct address *source)
{
	struct sockaddr_ll everyone = { AF_PACKET, htons(ETH_P_ARP), link->row.ifindex,
					.sll_halen = ETH_ALEN };
	struct ether_arp request = { .ea_hdr = { htons(ARPHRD_ETHER), htons(ETH_P_IP), ETH_ALEN, 4,
						 htons(ARPOP_REQUEST) } };

	memset(everyone.sll_addr, 0xff, ETH_ALEN);
	memcpy(request.arp_sha, link->node.facts.mac, ETH_ALEN);
	memcpy(request.arp_spa, source->ip.bytes, 4);
	memcpy(request.arp_tpa, link->gateway[IPV4].bytes, 4);
	return sendto(fd, &request, sizeof(request), 0, (struct sockaddr *)&everyone,
		      sizeof(everyone));
}

/* To the solicited-node group, since only then must the answer hold the address (§7.2.4). */
static ssize_t send_solicitation(int fd, const struct link *link)
{
	struct sockaddr_in6 group = { AF_INET6, .sin6_addr.s6_addr = { 0xff, 2, [11] = 1, 0xff },
				      .sin6_scope_id = (uint32_t)link->row.ifindex };
	struct neighbour_message request = {
		.head = { .nd_ns_hdr.icmp6_type = ND_NEIGHBOR_SOLICIT,
			  .nd_ns_target = link->gateway[IPV6].v6 },
		.option = { ND_OPT_SOURCE_LINKADDR, 1 },
	};

	memcpy(group.sin6_addr.s6_addr + 13, link->gateway[IPV6].bytes + 13, 3);
	memcpy(request.mac, link->node.facts.mac, ETH_ALEN);
	return sendto(fd, &request, sizeof(request), 0, (struct sockaddr *)&group, sizeof(group));
}

static int ask(struct gateways *gateways, const struct link *link, enum family family)
{
	const struct address *source = addresses_source(&link->addresses, family);
	int r = source ? 0 : -EADDRNOTAVAIL;

	if (r == 0 && !gateways->sockets[family])
		r = family == IPV4 ? open_for_arp(gateways) : open_for_discovery(gateways);
	if (r < 0)
		return r;

	int fd = sd_event_source_get_io_fd(gateways->sockets[family]);
	return (family == IPV4 ? send_arp(fd, link, source) : send_solicitation(fd, link)) < 0
		       ? -errno
		       : 0;
}

const uint8_t *gateway_mac(struct gateways *gateways, const struct link *link, enum family family)
{
	struct link_probes *both = table_find(&gateways->probes, link->row.ifindex);

	if (!link->running || !link->node.facts.has_mac ||
	    all_zero(link->gateway[family].bytes, sizeof(link->gateway[family])))
		return NULL;
	if (!both) {
		both = calloc(1, sizeof(*both));
		if (!both)
			return NULL;
		both->row.ifindex = link->row.ifindex;
		table_insert(&gateways->probes, &both->row);
	}
	if (both->epoch != link->epoch)
		*both = (struct link_probes){ .row = both->row, .epoch = link->epoch };

	struct probe *probe = &both->families[family];
	if (!probe->wanted || !same_ip(probe->gateway, link->gateway[family])) {
		*probe = (struct probe){ .wanted = true, .gateway = link->gateway[family] };
		loop_changed(gateways->loop);
	}
	return probe->answered ? probe->mac : NULL;
}

bool gateways_await(const struct gateways *gateways)
{
	FOR_EACH_ROW (struct link_probes, both, &gateways->probes)
		FOR_EACH_FAMILY (family)
			if (both->families[family].wanted && !both->families[family].answered &&
			    both->families[family].first_sent == both->families[family].last_sent)
				return true;
	return false;
}

/* Sends what is due, and returns when the next one is. */
static uint64_t step(struct gateways *gateways, struct probe *probe, const struct link *link,
		     enum family family, uint64_t now)
{
	uint64_t pause =
		earlier(later(probe->last_sent - probe->first_sent, ANSWER_WAIT), LONGEST_PAUSE);

	if (probe->last_sent != 0 && now < probe->last_sent + pause)
		return probe->last_sent + pause;

	int r = ask(gateways, link, family);
	if (r < 0)
		log_debug("%s: cannot ask the gateway: %s", link->name, strerror(-r));
	probe->first_sent = probe->first_sent ? probe->first_sent : now;
	probe->last_sent = now;
	return now + ANSWER_WAIT;
}

uint64_t gateways_update(struct gateways *gateways, uint64_t now)
{
	bool listening[FAMILIES] = { false, false };
	uint64_t wake = NEVER;

	FOR_EACH_ROW (struct link_probes, both, &gateways->probes) {
		const struct link *link = link_find(gateways->links, both->row.ifindex);

		if (!link || link->epoch != both->epoch) {
			table_remove(&gateways->probes, &both->row);
			free(both);
			continue;
		}
		FOR_EACH_FAMILY (family) {
			struct probe *probe = &both->families[family];

			if (probe->wanted && !probe->answered)
				wake = earlier(wake, step(gateways, probe, link, family, now));
			/* Not at once: closing a packet socket takes milliseconds. */
			if (probe->last_sent != 0 && now < probe->last_sent + ANSWER_WAIT) {
				listening[family] = true;
				wake = earlier(wake, probe->last_sent + ANSWER_WAIT);
			}
		}
	}
	FOR_EACH_FAMILY (family)
		if (!listening[family])
			gateways->sockets[family] =
				sd_event_source_disable_unref(gateways->sockets[family]);
	return wake;
}

void gateways_clear(struct gateways *gateways)
{
	FOR_EACH_ROW (struct link_probes, both, &gateways->probes)
		free(both);
	FOR_EACH_FAMILY (family)
		sd_event_source_disable_unref(gateways->sockets[family]);
}
