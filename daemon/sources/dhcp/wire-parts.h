/* SPDX-License-Identifier: MIT */
/* Takes a DHCP packet apart, for the readers of replies and of requests. */
#pragma once

#include "common/span.h"
#include "daemon/sources/dhcp/wire.h"

/* RFC 2131 §2 */
enum {
	XID = 4,
	CIADDR = 12,
	YIADDR = 16,
	CHADDR = 28,
	SNAME = 44,
	FILE_NAME = 108,
	COOKIE = 236,
	OPTIONS = 240,
};
#define MAGIC_COOKIE 0x63825363
#define V4_MESSAGE_TYPE 53
#define DHCPACK 5

struct dhcp_option {
	unsigned code;
	struct span value, whole;
};

enum option_step {
	STEP_OPTION,
	STEP_END,     /* DHCPv4's end option */
	STEP_RAN_OUT, /* between two options */
	STEP_OVERRUN,
};

enum option_step next_option(enum family family, struct span *rest, struct dhcp_option *option);

/* Finds the UDP datagram in an IP packet, and the addresses that its checksum covers. */
bool find_datagram(enum family family, struct span packet, struct span *datagram,
		   struct span *addresses);
bool checksum_holds(struct span datagram, struct span addresses);

/* 0 for a message too short to have one. */
uint32_t transaction_of(enum family family, struct span message);
