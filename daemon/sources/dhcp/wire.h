/* SPDX-License-Identifier: MIT */
/* DHCPINFORM and Information-request, and their replies, as bytes. No sockets and no clock. */
#pragma once

#include "common/record.h"
#include "daemon/host/addresses.h"

#define UDP_HEADER_SIZE 8
#define DHCP_MAX_QUESTION 600
#define DHCP_MAX_IDENTIFIER 255

struct dhcp_question {
	enum family family;
	uint32_t transaction; /* 24 bits in DHCPv6 */
	union ip_address source;
	uint8_t mac[ETH_ALEN];
	bool has_mac;
	unsigned mtu;
	uint8_t identifier[DHCP_MAX_IDENTIFIER];
	size_t identifier_size;
};

struct dhcp_reply {
	struct record record; /* only its options */
	uint32_t refresh;     /* seconds; 0 if the server names none */
	unsigned repeated;    /* a DHCPv6 option that came twice, or 0 */
	const char *fault;    /* why the packet is not an answer */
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

/*
 * Reads a packet as a raw socket gives it: from the IP header in IPv4, and from the UDP header in
 * IPv6. -EBADMSG if it is not a whole answer to this question. Clear the record either way.
 */
int dhcp_read(const struct dhcp_question *question, const uint8_t *packet, size_t size,
	      struct dhcp_reply *reply);
