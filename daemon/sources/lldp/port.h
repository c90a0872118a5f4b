/* SPDX-License-Identifier: MIT */
/* The agent on one Ethernet port. */
#pragma once

#include "daemon/host/loop.h"
#include "daemon/sources/lldp/announcer.h"
#include "daemon/sources/lldp/clearance.h"
#include "daemon/sources/lldp/neighbours.h"
#include "daemon/sources/lldp/socket.h"

struct port {
	struct row row;
	struct loop *loop;
	const struct links *links;
	sd_event_source *socket, *watch; /* the second for another agent, now and then */
	enum lldp_socket socket_kind;
	int error; /* why one could not be opened */
	unsigned retry;

	stay_id stay;
	bool carrier;
	uint64_t last_read; /* of the socket */
	struct neighbours neighbours;
	bool changed, had_med_switch;
	uint64_t moved; /* the last move that the stay has been told of */

	struct clearance clearance;
	bool would_speak; /* by the settings */
	enum verdict verdict;
	struct announcer announcer;
	uint64_t due; /* when it may next send */
	bool in_use;  /* it, or a link above it, has an IP address */

	uint64_t quiet_until; /* for the log */
};

/* Returns NULL without memory. */
struct port *port_new(struct loop *loop, const struct link *link);
/* link is NULL if that is gone. */
void port_free(struct port *port, const struct link *link);

/* Follows the link's stay, and tells it of the switches. Returns its next deadline. */
uint64_t port_listen(struct port *port, const struct link *link, uint64_t now);
/* Sends what is due and safe. A class of 0 is silence. Returns its next deadline. */
uint64_t port_announce(struct port *port, const struct link *link, uint8_t med_class, uint64_t now);
/* For a caller who wants news: has a silent switch speak, or looks whether another agent has gone.
 */
void port_refresh(struct port *port);

/* Whether one more line about the port may go to the log now. */
bool port_may_log(struct port *port, uint64_t now);
