/* SPDX-License-Identifier: MIT */
/* What is at the other end of a link's cables or radio. As private as the location. */
#pragma once

#include "daemon/stay/stay.h"

#define MAX_PEERS 16
#define PEER_NAME_SIZE ESCAPED_SIZE(255)

struct peer {
	bool is_access_point;
	uint64_t appeared, heard; /* first and last; NEVER for one that is known to be there */
	char id[PEER_NAME_SIZE];  /* the BSSID, or the switch's chassis ID */
	char port[PEER_NAME_SIZE], description[PEER_NAME_SIZE];
	char name[PEER_NAME_SIZE], address[PEER_NAME_SIZE];
};

/* All that are known on that cable now. Takes the array over, which may be NULL. */
void stay_report_peers(const struct link *cable, struct peer *peers, size_t count);

/* Those on the cables by which the link's packets leave. Some may be from before this stay. */
size_t stay_peers(const struct link *link, const struct peer *peers[MAX_PEERS]);
/* The access point, or the only switch port that has been heard in this stay; or NULL. */
const struct peer *stay_peer(const struct link *link);
