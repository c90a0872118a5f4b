/* SPDX-License-Identifier: MIT */
/*
 * Who runs DHCP on a link, and under which client identifier or DUID. A server that does not
 * recognise the host gives the subnet's location instead of the reserved one, without a word.
 */
#pragma once

#include "daemon/host/links.h"
#include "daemon/sources/dhcp/wire.h"

#define NETWORKD_LEASES "/run/systemd/netif/leases"
#define NETWORKD_LINKS "/run/systemd/netif/links"
#define NETWORK_MANAGER_DEVICES "/run/NetworkManager/devices"

struct identity {
	char client[24]; /* "" if nobody is known to run the link */
	bool has_lease;  /* by the manager's word, which covers a lease without end */
	bool settled;    /* waiting would not tell us more */
	uint8_t identifier[DHCP_MAX_IDENTIFIER];
	size_t size; /* 0 if unknown */
};

/* The [Link NAME] sections of civicd.conf. */
struct configured_identities {
	struct configured_identity {
		char name[IF_NAMESIZE];
		enum family family;
		struct bytes identifier;
	} * list;
	size_t count;
};

void identities_configure(struct configured_identities *configured, struct settings *settings);
void identities_clear(struct configured_identities *configured);

/* hook is the link's lease record, or NULL. */
void identity_learn(struct identity *identity, const struct link *link, enum family family,
		    const struct record *hook, const struct configured_identities *configured);
