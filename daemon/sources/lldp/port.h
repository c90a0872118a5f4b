/* SPDX-License-Identifier: MIT */
/* The agent on one Ethernet port: its socket, what it announces and when. */
#pragma once

#include "daemon/host/links.h"
#include "daemon/host/loop.h"
#include "daemon/sources/lldp/neighbours.h"

struct port {
	struct row row;
	uint64_t serial; /* of its link */
	struct loop *loop;
	struct links *links;
	sd_event_source *socket;
	int error; /* why there is none */

	struct stay stay; /* in which the neighbours were heard */
	bool carrier;
	uint64_t last_read; /* of the socket */
	struct neighbours neighbours;
	bool changed;
	uint64_t moved; /* when they last showed another switch port */

	uint8_t med_class; /* that it has announced, or 0 while it is silent */
	unsigned step;
	uint64_t last_sent, next_step;
	uint64_t med_heard;
	uint64_t answer_due; /* from a switch that answers the first frame at once */
	uint64_t other_agent_until;
	bool in_use; /* it, or a link above it, has an IP address */

	uint64_t quiet_until; /* for the log */
};

/* Returns NULL without memory. */
struct port *port_new(struct loop *loop, struct link *link);
/* link is NULL if that is gone. */
void port_free(struct port *port, const struct link *link);

/* Follows the link's stay, and tells the link of its switch. Returns its next deadline. */
uint64_t port_listen(struct port *port, struct link *link, uint64_t now);
/* Sends what is due. A class of 0 is silence. Returns its next deadline. */
uint64_t port_announce(struct port *port, const struct link *link, uint8_t med_class, uint64_t now);
/* Has the switch speak soon, unless that is under way. */
void port_solicit(struct port *port);

/* Whether it has just begun to announce itself, and no switch has answered yet. */
bool port_awaits(const struct port *port, uint64_t now);

/* Whether one more line about the port may go to the log now. */
bool port_may_log(struct port *port, uint64_t now);
