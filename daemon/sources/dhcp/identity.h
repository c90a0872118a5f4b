/* SPDX-License-Identifier: MIT */
/*
 * Who runs DHCP on a link, and as whom. A server that does not
 * recognise the host gives the subnet's location instead of the reserved one, without a word.
 */
#pragma once

#include "daemon/host/links.h"
#include "daemon/sources/dhcp/wire.h"

#define NETWORKD_LEASES "/run/systemd/netif/leases"
#define NETWORKD_LINKS "/run/systemd/netif/links"
#define NETWORK_MANAGER_DEVICES "/run/NetworkManager/devices"

struct identity {
	char name[24]; /* "" if nobody is known to run the link */
	bool is_manager, is_networkd;
	bool has_lease; /* by the manager's files, which cover a lease without end */
	bool settled;   /* waiting would not tell us more */
	bool watched;   /* it is from the client's own request, and so complete */
	struct dhcp_client client;
};

struct evidence {
	const struct dhcp_request *request; /* the last from this MAC address, or NULL */
	bool request_is_whole;              /* or else it holds at most an identifier */
	bool request_is_recent;
	const struct record *record; /* or NULL */
	bool record_is_from_here;    /* from this stay */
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

/* Fails, with identity untouched, if a state file cannot be read just now. */
int identity_learn(struct identity *identity, const struct link *link, enum family family,
		   struct evidence evidence, const struct configured_identities *configured);
