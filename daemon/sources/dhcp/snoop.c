/* SPDX-License-Identifier: MIT */
#include "daemon/sources/dhcp/snoop.h"

#include <errno.h>
#include <linux/if_packet.h>

#include "common/clock.h"
#include "common/log.h"
#include "daemon/host/sockets.h"
#include "daemon/sources/dhcp/wire-parts.h"
#include "daemon/stay/networks.h"

/* Time for a client to notice the carrier or an address, and for the other family's to follow. */
#define WINDOW (20 * USEC_PER_SEC)
#define LONGEST_RETRANSMISSION (70 * USEC_PER_SEC) /* RFC 2131 §4.1 */
#define MAX_UNPROVEN 16
#define CATCH_UP_LIMIT 64

struct snoop {
	struct row row;
	struct snoops *all;
	stay_id stay;
	uint8_t mac[ETH_ALEN];
	bool unproven, unaddressed;
	uint64_t until, from, retransmission; /* it is open before the first and after the second */
	sd_event_source *socket;
	uint64_t emptied; /* what is queued has come since */
	bool failed;
};

/* The places in the filter that are jumped to. */
enum {
	AT_V6 = 13,
	AT_REQUEST = 17,
	AT_UNTAGGED = 19,
	AT_DROP = 22,
};

#define LOAD(size, offset) BPF_STMT(BPF_LD | (size) | BPF_ABS, (uint32_t)(offset))
/* At instruction number here. A target of 0 is the next one. */
#define JUMP(here, test, value, yes, no)                                        \
	BPF_JUMP(BPF_JMP | (test) | BPF_K, value, (yes) ? (yes) - (here)-1 : 0, \
		 (no) ? (no) - (here)-1 : 0)

static int open_socket(const struct snoop *snoop)
{
	struct sock_filter code[] = {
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
		JUMP(10, BPF_JEQ, 67 << 16 | 68, 0, AT_DROP),
		/* Other hosts' replies may be broadcast, and should not wake us. */
		BPF_STMT(BPF_LD | BPF_W | BPF_IND, UDP_HEADER_SIZE + CHADDR + 2),
		JUMP(12, BPF_JEQ, read_be32(snoop->mac + 2), AT_UNTAGGED, AT_DROP),

		[AT_V6] = LOAD(BPF_B, 6),
		JUMP(14, BPF_JEQ, IPPROTO_UDP, 0, AT_DROP),
		LOAD(BPF_W, 40),
		JUMP(16, BPF_JEQ, 546 << 16 | 547, 0, AT_DROP),

		[AT_REQUEST] = LOAD(BPF_W, SKF_AD_OFF + SKF_AD_PKTTYPE),
		JUMP(18, BPF_JEQ, PACKET_OUTGOING, 0, AT_DROP),

		/* A VLAN's packets pass its card too, with the tag. */
		[AT_UNTAGGED] = LOAD(BPF_W, SKF_AD_OFF + SKF_AD_VLAN_TAG_PRESENT),
		JUMP(20, BPF_JEQ, 0, 0, AT_DROP),
		BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),

		[AT_DROP] = BPF_STMT(BPF_RET | BPF_K, 0),
	};

	return packet_socket_open(SOCK_DGRAM, ETH_P_ALL, snoop->row.ifindex, code, COUNT_OF(code));
}

static void take_request(struct snoop *snoop, const struct link *link, enum family family,
			 struct span packet)
{
	struct dhcp_request request;

	if (family == DHCPV4 && !addresses_have_global(&link->addresses, IPV4))
		snoop->retransmission = clock_usec(CLOCK_BOOTTIME) + LONGEST_RETRANSMISSION;
	if (dhcp_read_request(family, packet.data, packet.size, &request) &&
	    (family == DHCPV6 || !link->node.facts.has_mac ||
	     memcmp(request.mac, snoop->mac, ETH_ALEN) == 0))
		snoop->all->handler(link, family, &request, snoop->all->userdata);
}

static void take_reply(struct snoop *snoop, const struct link *link, struct span packet)
{
	struct dhcp_grant grant;

	if (!stay_includes(link, snoop->emptied) ||
	    !dhcp_read_grant(packet.data, packet.size, snoop->mac, &grant))
		return;
	stay_report_lease(link, IPV4, grant.address, clock_usec(CLOCK_BOOTTIME));
	if (grant.metered)
		stay_report_metered(link);
	loop_changed(snoop->all->loop);
}

static bool receive(struct snoop *snoop)
{
	const struct link *link = link_find(snoop->all->links, snoop->row.ifindex);
	struct sockaddr_ll from = { 0 };
	uint8_t data[UINT16_MAX];

	/* A link that goes down leaves an error, which is read before what is queued. */
	ssize_t size = recvfrom(sd_event_source_get_io_fd(snoop->socket), data, sizeof(data), 0,
				(struct sockaddr *)&from, &(socklen_t){ sizeof(from) });
	if (size < 0 || !link)
		return size >= 0 || errno == ENETDOWN;

	/* A guest's request leaves by our links too, but under its own address. */
	struct span packet = { data, (size_t)size };
	if (from.sll_pkttype != PACKET_OUTGOING)
		take_reply(snoop, link, packet);
	else if (!link->node.facts.has_mac || memcmp(from.sll_addr, snoop->mac, ETH_ALEN) == 0)
		take_request(snoop, link, from.sll_protocol == htons(ETH_P_IP) ? IPV4 : IPV6,
			     packet);
	return true;
}

static void catch_up(struct snoop *snoop)
{
	for (unsigned i = 0; i < CATCH_UP_LIMIT; i++) {
		if (!receive(snoop)) {
			snoop->emptied = clock_usec(CLOCK_BOOTTIME);
			return;
		}
	}
}

static int on_readable(UNUSED sd_event_source *source, UNUSED int fd, UNUSED uint32_t events,
		       void *snoop)
{
	catch_up(snoop);
	return 0;
}

void snoops_catch_up(struct snoops *snoops, const struct link *link)
{
	struct snoop *snoop = table_find(&snoops->table, link->row.ifindex);

	if (snoop && snoop->socket)
		catch_up(snoop);
}

static void drop(struct snoop *snoop)
{
	snoop->all->unproven -= snoop->unproven;
	loop_close(snoop->all->loop, &snoop->socket);
	table_remove(&snoop->all->table, &snoop->row);
	free(snoop);
}

static bool may_have_client(const struct link *link, bool has_been_seen)
{
	/* Container engines name the host's ends so. */
	return !link->loopback && !link->ignored && !link->tunnel &&
	       (has_been_seen || (!link->master && !after_prefix(link->name, "veth")));
}

void snoops_plan(struct snoops *snoops, const struct link *link, struct client_habits habits)
{
	struct snoop *snoop = table_find(&snoops->table, link->row.ifindex);
	bool unproven = !habits.has_been_seen && streq(link->node.facts.kind, "veth");
	uint64_t until = link->carrier || unproven
				 ? later(stay_online_since(link), habits.last_change) + WINDOW
				 : NEVER;
	bool unaddressed = !link_is_in_use(link) && LIST_EMPTY(&link->uppers);

	if (snoop && (!may_have_client(link, habits.has_been_seen) ||
		      stay_ended_by(link, snoop->stay) == CAUSE_NEW_LINK))
		drop(TAKE(snoop));
	if (!snoop) {
		if (!may_have_client(link, habits.has_been_seen) ||
		    (unproven && snoops->unproven >= MAX_UNPROVEN) ||
		    (until <= link->all->settled && !unaddressed &&
		     habits.renewal_looms == NEVER) ||
		    !(snoop = calloc(1, sizeof(*snoop))))
			return;
		*snoop = (struct snoop){ .row.ifindex = link->row.ifindex, .all = snoops };
		table_insert(&snoops->table, &snoop->row);
	}
	if (memcmp(snoop->mac, link->node.facts.mac, ETH_ALEN) != 0)
		loop_close(snoops->loop, &snoop->socket);
	memcpy(snoop->mac, link->node.facts.mac, ETH_ALEN);
	snoops->unproven += (unsigned)(unproven - snoop->unproven);
	snoop->unproven = unproven;
	snoop->unaddressed = unaddressed;
	snoop->stay = link_stay(link);
	snoop->until = until;
	snoop->from = habits.renewal_looms;
	if (addresses_have_global(&link->addresses, IPV4))
		snoop->retransmission = 0;
}

static void open_snoop(struct snoop *snoop, const struct link *link, bool again)
{
	struct snoops *snoops = snoop->all;

	if (snoop->socket || (snoop->failed && !again))
		return;
	snoop->emptied = clock_usec(CLOCK_BOOTTIME);

	int r = loop_listen_to_network(snoops->loop, &snoop->socket, open_socket(snoop),
				       on_readable, snoop);
	if (r < 0 && r != -ENODEV && !snoop->failed)
		log_warning("%s: cannot watch the DHCP client: %s", link->name, strerror(-r));
	snoop->failed = r < 0;
	snoops->retry = loop_retry_later(snoops->loop, r) ?: snoops->retry;
}

uint64_t snoops_update(struct snoops *snoops, bool host_is_routed, uint64_t now)
{
	bool again = loop_retry_is_due(snoops->loop, &snoops->retry);
	uint64_t wake = NEVER;

	FOR_EACH_ROW (struct snoop, snoop, &snoops->table) {
		const struct link *link = link_find(snoops->links, snoop->row.ifindex);
		/* On a host that is online, a link without an address may carry others' traffic. */
		uint64_t until = snoop->unaddressed && !host_is_routed
					 ? NEVER
					 : later(snoop->until, snoop->retransmission);

		if (link && (now < until || now >= snoop->from)) {
			open_snoop(snoop, link, again);
			wake = earlier(wake, now < until ? until : NEVER);
		} else if (link &&
			   (snoop->from != NEVER || (snoop->unaddressed && !snoop->unproven))) {
			loop_close(snoops->loop, &snoop->socket);
			snoop->failed = false;
			wake = earlier(wake, snoop->from);
		} else {
			drop(snoop);
		}
	}
	return wake;
}

void snoops_clear(struct snoops *snoops)
{
	FOR_EACH_ROW (struct snoop, snoop, &snoops->table)
		drop(snoop);
}
