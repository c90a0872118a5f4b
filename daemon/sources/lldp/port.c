/* SPDX-License-Identifier: MIT */
#include "daemon/sources/lldp/port.h"

#include <errno.h>
#include <linux/if_packet.h>

#include "common/clock.h"
#include "common/log.h"
#include "daemon/host/sockets.h"

#define MAX_FRAME_SIZE 9216
#define LOG_INTERVAL (60 * USEC_PER_SEC)

/* IEEE 802.1AB §9.2.5's defaults. */
#define TTL 120
#define FAST_INTERVAL USEC_PER_SEC
#define INTERVAL (30 * USEC_PER_SEC)

#define PROMPT_ANSWER (100 * USEC_PER_MSEC)

/*
 * A switch answers a new neighbour at once, and a known one in its own time. So if the fast frames
 * draw nothing, we take our leave and come back. lldpd needs a second to forget us.
 */
enum {
	STEP_FAST = 0,
	STEP_LEAVE = 4,
	STEP_RETURN,
	STEP_STEADY,
};
#define ABSENCE (1500 * USEC_PER_MSEC)

bool port_may_log(struct port *port, uint64_t now)
{
	if (now < port->quiet_until)
		return false;
	port->quiet_until = now + LOG_INTERVAL;
	return true;
}

static int on_frame(UNUSED sd_event_source *source, int fd, UNUSED uint32_t events, void *userdata)
{
	struct port *port = userdata;
	const struct link *link = link_find(port->links, port->row.ifindex);
	struct sockaddr_ll from = { 0 };
	uint8_t data[MAX_FRAME_SIZE];
	struct lldp_frame frame;

	ssize_t size = recvfrom(fd, data, sizeof(data), MSG_TRUNC, (struct sockaddr *)&from,
				&(socklen_t){ sizeof(from) });
	if (size < 0 || !link || !port->carrier)
		return 0;

	uint64_t now = port->last_read = clock_usec(CLOCK_BOOTTIME);
	const char *fault =
		size > MAX_FRAME_SIZE ? "it is too long" : lldp_read(data, (size_t)size, &frame);
	if (fault) {
		if (port_may_log(port, now))
			log_warning("%s: dropping a malformed LLDP frame: %s", link->name, fault);
		return 0;
	}

	/* A socket never sees its own. With two agents, a switch turns MED on and off. */
	if (from.sll_pkttype == PACKET_OUTGOING) {
		port->other_agent_until = now + frame.ttl * USEC_PER_SEC;
	} else {
		if (neighbours_hear(&port->neighbours, data, (size_t)size, now))
			port->moved = now;
		if (frame.sender == SENDER_MED_SWITCH)
			port->med_heard = now;
		port->changed = true;
	}
	loop_changed(port->loop);
	return 0;
}

/* Only ETH_P_ALL sees a frame before a bridge or bond takes it, and sees another agent's. */
static int open_socket(struct port *port)
{
	struct sock_filter to_group_untagged[] = {
		BPF_STMT(BPF_LD | BPF_H | BPF_ABS, offsetof(struct ether_header, ether_type)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, ETH_P_LLDP, 1, 0),
		BPF_STMT(BPF_RET | BPF_K, 0),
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
	struct packet_mreq group = {
		port->row.ifindex, PACKET_MR_MULTICAST, ETH_ALEN, { LLDP_GROUP }
	};

	int fd = packet_socket_open(SOCK_RAW, ETH_P_ALL, port->row.ifindex, to_group_untagged,
				    COUNT_OF(to_group_untagged));
	if (fd >= 0) {
		setsockopt(fd, SOL_PACKET, PACKET_ADD_MEMBERSHIP, &group, sizeof(group));
		socket_option(fd, SOL_SOCKET, SO_PRIORITY, 7); /* Intel's E810 sends no other */
	}
	return loop_listen_to_network(port->loop, &port->socket, fd, on_frame, port);
}

static void send_frame(struct port *port, const struct link *link, uint8_t ttl)
{
	struct sockaddr_ll to = { AF_PACKET, htons(ETH_P_LLDP), port->row.ifindex, .sll_halen = 0 };
	uint8_t frame[LLDP_ANNOUNCEMENT_SIZE];
	size_t size = lldp_write(frame, link->node.facts.mac, port->med_class, ttl);

	if (sendto(sd_event_source_get_io_fd(port->socket), frame, size, 0, (struct sockaddr *)&to,
		   sizeof(to)) < 0)
		log_debug("%s: cannot send an LLDP frame: %s", link->name, strerror(errno));
}

struct port *port_new(struct loop *loop, struct link *link)
{
	struct port *port = malloc(sizeof(*port));

	if (!port)
		return NULL;
	*port = (struct port){ .row.ifindex = link->row.ifindex,
			       .serial = link->serial,
			       .loop = loop,
			       .links = link->all,
			       .stay = link->stay,
			       .last_read = link->bearings.since };
	port->error = open_socket(port);
	if (port->error < 0 && port->error != -EPERM)
		log_warning("%s: cannot listen for LLDP: %s", link->name, strerror(-port->error));
	return port;
}

void port_free(struct port *port, const struct link *link)
{
	if (link && port->med_class != 0)
		send_frame(port, link, 0);
	neighbours_clear(&port->neighbours);
	sd_event_source_disable_unref(port->socket);
	free(port);
}

static void drain(struct port *port)
{
	if (port->socket)
		socket_drain(sd_event_source_get_io_fd(port->socket));
	port->last_read = clock_usec(CLOCK_BOOTTIME);
}

static void follow_stay(struct port *port, const struct link *link)
{
	/* Only across this change has nothing been queued that is from somewhere else. */
	bool plugged_in = !port->carrier && same_sleep(port->stay.sleep, link->stay.sleep) &&
			  link->stay.carrier_changes - port->stay.carrier_changes <= 1;

	/* An ending that the kernel does not count. What was read before it is too old already. */
	if (link->bearings.since > port->last_read)
		drain(port);
	if (same_stay(&port->stay, &link->stay) && port->carrier == link->carrier)
		return;
	if (!plugged_in)
		drain(port);
	neighbours_clear(&port->neighbours);
	port->stay = link->stay;
	port->carrier = link->carrier;
	port->changed = true;
	port->med_class = 0;
	port->med_heard = 0;
}

uint64_t port_listen(struct port *port, struct link *link, uint64_t now)
{
	uint64_t next = NEVER;

	follow_stay(port, link);
	if (!neighbours_expire(&port->neighbours, now, &next) && !port->changed)
		return next;
	port->changed = false;
	if (port->neighbours.count == 0)
		port->med_heard = 0;

	const struct neighbour *only = neighbours_only(&port->neighbours);
	struct peer peer = { .appeared = only ? only->appeared : 0,
			     .heard = only ? only->heard : 0 };
	if (only) {
		lldp_spell_chassis(&only->frame, peer.id);
		lldp_spell_port(&only->frame, peer.port);
		lldp_spell_name(&only->frame, peer.name);
		lldp_spell_address(&only->frame, peer.address);
	}
	link_set_peer(link, only ? &peer : NULL);
	link_end_stay(link, port->moved);
	return next;
}

void port_solicit(struct port *port)
{
	if (port->step < STEP_STEADY)
		return;
	port->step = port->med_heard != 0 ? STEP_LEAVE : STEP_FAST;
	port->med_heard = 0;
	port->next_step = port->last_sent + FAST_INTERVAL;
}

bool port_awaits(const struct port *port, uint64_t now)
{
	return port->med_heard == 0 && now < port->answer_due;
}

static void stay_if_answered(struct port *port)
{
	if (port->step == STEP_LEAVE && port->med_heard != 0) {
		port->step = STEP_STEADY;
		port->next_step = port->last_sent + INTERVAL;
	}
}

uint64_t port_announce(struct port *port, const struct link *link, uint8_t med_class, uint64_t now)
{
	/* No farewell here: the switch may keep one record for us and the other agent. */
	if (!port->socket || med_class == 0 || now < port->other_agent_until) {
		port->med_class = 0;
		return port->socket && med_class != 0 ? port->other_agent_until : NEVER;
	}
	if (port->med_class != med_class) {
		port->med_class = med_class;
		port->step = STEP_FAST;
		port->next_step = port->last_sent + FAST_INTERVAL;
	}
	stay_if_answered(port);
	if (now < port->next_step)
		return port->next_step;

	send_frame(port, link, port->step == STEP_LEAVE ? 0 : TTL);
	port->last_sent = now;
	if (port->step == STEP_FAST)
		port->answer_due = now + PROMPT_ANSWER;
	port->next_step = now + (port->step < STEP_LEAVE    ? FAST_INTERVAL
				 : port->step == STEP_LEAVE ? ABSENCE
							    : INTERVAL);
	if (port->step < STEP_STEADY)
		port->step++;
	stay_if_answered(port);
	return port->next_step;
}
