/* SPDX-License-Identifier: MIT */
/* Our questions, their replies and the client's own requests, as bytes. No sockets and no clock. */
#pragma once

#include "common/record.h"
#include "daemon/host/addresses.h"

#define UDP_HEADER_SIZE 8
#define DHCP_MAX_QUESTION 1200
#define DHCP_MAX_IDENTIFIER 255
#define DHCP_MAX_TRAITS 512

/* All by which a server tells one client from another, but its hardware address. */
struct dhcp_client {
	uint16_t identifier_size, traits_size;
	uint8_t identifier[DHCP_MAX_IDENTIFIER + 1];
	uint8_t traits[DHCP_MAX_TRAITS]; /* host name, vendor and user class, as whole options */
};

struct dhcp_question {
	enum family family;
	uint32_t transaction; /* 24 bits in DHCPv6 */
	union ip_address source;
	union ip_address subnet; /* to ask about, or zero to leave that to the relay */
	uint8_t mac[ETH_ALEN];
	bool has_mac;
	unsigned mtu;
	struct dhcp_client client;
};

struct dhcp_reply {
	struct record record;    /* only its options */
	union ip_address router; /* the first, or zero */
	uint32_t refresh;        /* seconds; 0 if the server names none */
	unsigned repeated;       /* a DHCPv6 option that came twice, or 0 */
	const char *fault;       /* why the packet is not an answer */
};

/* What the host's own DHCP client sent. */
struct dhcp_request {
	struct dhcp_client client;
	union ip_address address; /* that it wants or has, in DHCPv4 */
	uint32_t transaction;
	uint8_t mac[ETH_ALEN]; /* in DHCPv4 */
	bool asks_for_location;
	bool stateless; /* it wants no lease */
};

/* What the server's DHCPACK gave it. */
struct dhcp_grant {
	union ip_address address;
	bool metered; /* the server is a phone's hotspot */
};

static inline uint16_t dhcp_client_port(enum family family)
{
	return family == DHCPV4 ? 68 : 546;
}

static inline uint16_t dhcp_server_port(enum family family)
{
	return family == DHCPV4 ? 67 : 547;
}

/* Writes a UDP datagram whose checksum is still 0, and returns its size. */
size_t dhcp_write(const struct dhcp_question *question, uint64_t elapsed,
		  uint8_t datagram[DHCP_MAX_QUESTION]);

/* Whether a packet, from its IP header on, claims to answer this question. */
bool dhcp_concerns(const struct dhcp_question *question, const uint8_t *packet, size_t size);

/* -EBADMSG if such a packet is not a whole answer. Clear the record either way. */
int dhcp_read(const struct dhcp_question *question, const uint8_t *packet, size_t size,
	      struct dhcp_reply *reply);
/* The same from the UDP header on, as an IPv6 raw socket gives it once the sum is checked. */
int dhcp_read_datagram(const struct dhcp_question *question, const uint8_t *datagram, size_t size,
		       struct dhcp_reply *reply);

/* False unless the packet asks for a lease or for settings. */
bool dhcp_read_request(enum family family, const uint8_t *packet, size_t size,
		       struct dhcp_request *request);
/* False unless the packet grants or renews a DHCPv4 lease for that hardware address. */
bool dhcp_read_grant(const uint8_t *packet, size_t size, const uint8_t mac[ETH_ALEN],
		     struct dhcp_grant *grant);
