/* SPDX-License-Identifier: MIT */
/* What one DHCP exchange said, and where. The format is in docs/design.md. */
#pragma once

#include <netinet/in.h>

#include "common/bytes.h"
#include "common/family.h"
#include "common/stay.h"

#define RECORD_VERSION 1
#define RECORD_MAX_SIZE 1048576
#define RECORD_FAULT_SIZE 128

/* Seconds until an answer without a lease is asked for again (RFC 8415 §7.6, RFC 6881 ED-30). */
#define DEFAULT_REFRESH 86400
#define MINIMUM_REFRESH 600

#define DHCPV4 IPV4
#define DHCPV6 IPV6

enum record_state {
	RECORD_BOUND,
	RECORD_CACHED, /* the client reused a stored lease; no server said where we are */
	RECORD_ENDED,
};

/* Whether the client asked for the address. Only dhclient tells. */
enum requested {
	REQUESTED_UNKNOWN,
	REQUESTED_NO,
	REQUESTED_YES
};

/* A DHCPv4 renewal goes straight to the server, past the relay that knows the port (RFC 3046). */
enum renewal {
	RENEWAL_NONE,
	RENEWAL_SAME,    /* it said what the relayed lease had */
	RENEWAL_CHANGED, /* it said something else, or there was no such lease in this stay */
};

enum record_option {
	OPTION_CIVIC,
	OPTION_GEOCONF,
	OPTION_GEOLOC,
	OPTION_LOST_SERVER, /* as text, like the next */
	OPTION_ACCESS_DOMAIN,
	OPTION_CLIENT_ID,
	OPTION_COUNT,
};

struct record {
	char interface[IF_NAMESIZE];
	char client[24];
	enum family family;
	enum record_state state;
	enum requested requested;
	bool may_be_cut; /* the client may have lost the end of the address, and cannot tell */
	enum renewal renewal;
	bool server_on_link; /* of a renewal: no router, and so no relay, lies between */
	struct stay_stamp stamp;
	uint64_t received, expires; /* on the boot clock; expires may be NEVER */
	uint64_t started;           /* when the client's script began, or 0 if unknown */
	struct in_addr address;     /* of a DHCPv4 lease, or 0 if unknown */
	uint64_t lease_start;       /* dhclient's own stamp, by which a replay is known */
	struct bytes options[OPTION_COUNT];
};

void record_clear(struct record *record);
#define AUTO_RECORD __attribute__((cleanup(record_clear)))

int record_copy(struct record *copy, const struct record *record);

/* Returns text for free(), or NULL without memory. */
char *record_format(const struct record *record);
/* Consumes text. On -EBADMSG, fault says why without quoting any value. */
int record_parse(struct record *record, struct bytes *text, char fault[RECORD_FAULT_SIZE]);

const char *family_name(enum family family);
/* The option's number on the wire; 0 if the family has none for it. */
unsigned option_code(enum family family, enum record_option option);
