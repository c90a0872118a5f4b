/* SPDX-License-Identifier: MIT */
#include "daemon/sources/lldp/port.h"

#include <errno.h>

#include "common/log.h"
#include "daemon/stay/peers.h"

#define MAX_FRAME_SIZE 9216
#define LOG_INTERVAL (60 * USEC_PER_SEC)

/* A sender that is faster than we are must not keep us here. */
#define CATCH_UP_LIMIT 32
#define DRAIN_LIMIT 16384

bool port_may_log(struct port *port, uint64_t now)
{
	if (now < port->quiet_until)
		return false;
	port->quiet_until = now + LOG_INTERVAL;
	return true;
}

/* One that may be from before a move can only warn us off. False if there was nothing to read. */
static bool read_frame(struct port *port, const struct link *link, sd_event_source *socket,
		       bool believed)
{
	uint8_t data[MAX_FRAME_SIZE];
	struct lldp_frame frame;

	ssize_t size = socket ? lldp_socket_receive(sd_event_source_get_io_fd(socket), link, data,
						    sizeof(data))
			      : -EBADF;
	if (size <= 0)
		return size == 0;

	uint64_t now = clock_usec(CLOCK_BOOTTIME);
	bool outgoing = socket == port->watch;
	const char *fault =
		size > MAX_FRAME_SIZE ? "it is too long" : lldp_read(data, (size_t)size, &frame);
	if (fault) {
		if (port_may_log(port, now))
			log_warning("%s: dropping a malformed LLDP frame: %s", link->name, fault);
		return true;
	}

	clearance_hear(&port->clearance, link, &frame, outgoing, now);
	if (believed && !outgoing) {
		port->last_read = now;
		neighbours_hear(&port->neighbours, data, (size_t)size, now);
		port->announcer.answered |= frame.sender == SENDER_MED_SWITCH;
		port->changed = true;
	}
	loop_changed(port->loop);
	return true;
}

static int on_frame(sd_event_source *source, UNUSED int fd, UNUSED uint32_t events, void *userdata)
{
	struct port *port = userdata;
	const struct link *link = link_find(port->links, port->row.ifindex);

	if (link)
		read_frame(port, link, source, true);
	return 0;
}

static void read_queued(struct port *port, const struct link *link, bool believed)
{
	unsigned limit = believed ? CATCH_UP_LIMIT : DRAIN_LIMIT;

	for (unsigned i = 0; i < limit && read_frame(port, link, port->watch, believed); i++)
		;
	for (unsigned i = 0; i < limit && read_frame(port, link, port->socket, believed); i++)
		;
}

/* Returns whether it has been opened just now. */
static bool open_socket(struct port *port, const struct link *link, sd_event_source **socket,
			enum lldp_socket kind)
{
	if (*socket || (port->error < 0 && !loop_retry_is_due(port->loop, &port->retry)))
		return false;

	int r = loop_listen_to_network(port->loop, socket,
				       lldp_socket_open(port->row.ifindex, kind), on_frame, port);
	if (r < 0 && r != port->error && r != -EPERM && r != -ENODEV)
		log_warning("%s: cannot listen for LLDP: %s", link->name, strerror(-r));
	port->error = r < 0 ? r : 0;
	port->retry = loop_retry_later(port->loop, r);
	return r >= 0;
}

/* By the watch if there is one, since a socket never sees its own frames. */
static void send_frame(struct port *port, const struct link *link, uint8_t ttl)
{
	int r = lldp_socket_send(sd_event_source_get_io_fd(port->watch ?: port->socket), link,
				 port->announcer.med_class, ttl);

	if (r < 0)
		log_debug("%s: cannot send an LLDP frame: %s", link->name, strerror(-r));
}

struct port *port_new(struct loop *loop, const struct link *link)
{
	struct port *port = malloc(sizeof(*port));

	if (port)
		*port = (struct port){ .row.ifindex = link->row.ifindex,
				       .loop = loop,
				       .links = link->all,
				       .stay = link_stay(link),
				       .carrier = link->carrier,
				       .verdict = VERDICT_LISTENING };
	return port;
}

void port_free(struct port *port, const struct link *link)
{
	if (link && port->announcer.med_class != 0 && port->socket &&
	    stay_has_mark(link, MARK_FREE_FOR_LLDP) && !stay_has_mark(link, MARK_USES_DCBX))
		send_frame(port, link, 0);
	if (link)
		stay_report_peers(link, NULL, 0);
	neighbours_clear(&port->neighbours);
	loop_close(port->loop, &port->socket);
	loop_close(port->loop, &port->watch);
	free(port);
}

static void follow_stay(struct port *port, const struct link *link, uint64_t now)
{
	enum stay_cause cause = stay_ended_by(link, port->stay);

	if (port->socket_kind != lldp_socket_for(link))
		loop_close(port->loop, &port->socket);
	port->socket_kind = lldp_socket_for(link);

	bool was_deaf = open_socket(port, link, &port->socket, port->socket_kind);
	if (cause >= CAUSE_LINK_DOWN) {
		neighbours_clear(&port->neighbours);
		port->announcer.med_class = 0;
		port->announcer.answered = port->had_med_switch = false;
		port->changed = true;
	}
	if (was_deaf || cause >= CAUSE_LINK_DOWN || link->carrier != port->carrier)
		clearance_begin(&port->clearance, link,
				!was_deaf && link->carrier &&
					(!port->carrier || cause == CAUSE_CARRIER),
				now);
	port->stay = link_stay(link);
	port->carrier = link->carrier;

	if (!was_deaf && !stay_includes(link, port->last_read))
		read_queued(port, link, false);
	if (was_deaf || !stay_includes(link, port->last_read))
		port->last_read = clock_usec(CLOCK_BOOTTIME);
}

static void report_switches(const struct port *port, const struct link *link)
{
	const struct neighbours *neighbours = &port->neighbours;
	struct peer *peers =
		neighbours->count > 0 ? calloc(neighbours->count, sizeof(*peers)) : NULL;
	size_t count = 0;

	for (size_t i = 0; peers && i < neighbours->count; i++) {
		const struct neighbour *neighbour = &neighbours->list[i];
		struct peer *peer = &peers[count];

		if (!neighbour_counts(neighbours, neighbour))
			continue;
		peer->appeared = neighbour->appeared;
		peer->heard = neighbour->heard;
		lldp_spell_chassis(&neighbour->frame, peer->id);
		lldp_spell_port(&neighbour->frame, peer->port);
		lldp_spell_description(&neighbour->frame, peer->description);
		lldp_spell_name(&neighbour->frame, peer->name);
		lldp_spell_address(&neighbour->frame, peer->address);
		count++;
	}
	stay_report_peers(link, peers, count);
}

uint64_t port_listen(struct port *port, const struct link *link, uint64_t now)
{
	struct neighbours *neighbours = &port->neighbours;
	uint64_t next = NEVER;

	follow_stay(port, link, now);
	/* What has come in may be a reason not to send. */
	if (now >= port->due)
		read_queued(port, link, true);
	if (!neighbours_expire(neighbours, now, &next) && !port->changed)
		return next;
	port->changed = false;
	if (neighbours->count == 0)
		port->announcer.answered = false;

	/* A switch stops sending MED when another agent has replaced our record. */
	if (port->had_med_switch && !neighbours_have_med(neighbours))
		clearance_look_again(&port->clearance, now);
	port->had_med_switch = neighbours_have_med(neighbours);

	if (neighbours->moved > port->moved)
		stay_end(link, CAUSE_SWITCH_PORT, neighbours->moved);
	port->moved = neighbours->moved;
	report_switches(port, link);
	return next;
}

void port_refresh(struct port *port)
{
	/* A switch that has spoken reports any change by itself. */
	if (port->announcer.answered)
		return;
	announcer_solicit(&port->announcer);
	if (port->verdict == VERDICT_OTHER_AGENT)
		clearance_look_again(&port->clearance, clock_usec(CLOCK_BOOTTIME));
}

/* The time without a watch does not count as listening. */
static void keep_watch(struct port *port, const struct link *link, bool wanted, uint64_t now)
{
	bool had_failed = port->error < 0;

	if (!wanted || !clearance_needs_watch(&port->clearance, link, now)) {
		loop_close(port->loop, &port->watch);
		port->error = 0;
	} else if (open_socket(port, link, &port->watch, SOCKET_OUTGOING) && had_failed) {
		clearance_begin(&port->clearance, link, false, now);
	}
}

uint64_t port_announce(struct port *port, const struct link *link, uint8_t med_class, uint64_t now)
{
	uint8_t ttl;

	port->due = NEVER;
	if (!port->socket)
		return NEVER;
	if (med_class != 0 && !port->would_speak && port->clearance.began < now)
		clearance_begin(&port->clearance, link, false, now);
	port->would_speak = med_class != 0;
	keep_watch(port, link, med_class != 0, now);
	if (med_class != 0 && port->error == 0)
		port->verdict = clearance_update(&port->clearance, link, now, &port->due);

	/* No shutdown frame on falling silent: the switch may keep one record for us and the other.
	 */
	/* And a switch that saw a bond's address on its spare port would send its packets there. */
	bool speaks = port->verdict == VERDICT_CLEAR && port->error == 0 && link_is_active(link);
	if (announcer_step(&port->announcer, speaks ? med_class : 0, now, &ttl))
		send_frame(port, link, ttl);
	port->due = earlier(port->due, announcer_next(&port->announcer, now));
	return port->due;
}
