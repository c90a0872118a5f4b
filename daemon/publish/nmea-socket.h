/* SPDX-License-Identifier: MIT */
/*
 * The coordinates, on a socket that GeoClue takes for a GPS receiver. GeoClue does not recover
 * from a hang-up, so systemd keeps a copy of every descriptor for the next civicd.
 */
#pragma once

#include "daemon/core/current.h"

#define MAX_NMEA_READERS 4

struct nmea_socket {
	struct loop *loop;
	const struct current *current;
	uid_t user;
	bool stored; /* the listener outlives this process */
	sd_event_source *listener, *readers[MAX_NMEA_READERS];
};

/* Takes over what the last civicd left with systemd. One of the next two must follow. */
void nmea_socket_init(struct nmea_socket *feed, struct loop *loop, const struct current *current);
/* From now on it serves this user and root. A failure is only logged. */
void nmea_socket_open(struct nmea_socket *feed, uid_t user);
void nmea_socket_close(struct nmea_socket *feed);
/* Lets go without hanging up on anybody whom systemd holds. */
void nmea_socket_leave(struct nmea_socket *feed);

void nmea_socket_tell(struct nmea_socket *feed);
