/* SPDX-License-Identifier: MIT */
/* LLDP frames (IEEE 802.1AB) and their MED parts (ANSI/TIA-1057) as bytes. No sockets, no clock. */
#pragma once

#include <net/ethernet.h>

#include "common/escape.h"
#include "common/span.h"

#define LLDP_GROUP 0x01, 0x80, 0xc2, 0x00, 0x00, 0x0e /* the nearest bridge */
#define LLDP_TEXT_SIZE ESCAPED_SIZE(255)

enum lldp_sender {
	SENDER_ENDPOINT,   /* a host or a phone */
	SENDER_UNSTATED,   /* a switch, perhaps, or a card's firmware */
	SENDER_SWITCH,     /* by its capabilities */
	SENDER_MED_SWITCH, /* a network connectivity device: the only one to be believed */
};

/* In the order of TIA-1057's location data formats, which count from 1. */
enum lldp_location {
	LLDP_COORDINATES,
	LLDP_ADDRESS,
	LLDP_ELIN,
	LLDP_LOCATIONS,
};

/* It points into the frame. What is absent has size 0. */
struct lldp_frame {
	struct span chassis, port;     /* with their subtype in front */
	struct span name, description; /* of the system, and of the port */
	struct span address;           /* the first for management, with its IANA family in front */
	unsigned ttl;                  /* seconds; 0 is a shutdown */
	enum lldp_sender sender;
	struct span locations[LLDP_LOCATIONS];
	bool has_dcbx;
	bool contradictory; /* it holds two locations of one format */
};

/* From the Ethernet header on. Returns NULL, or what is wrong in words that quote nothing. */
const char *lldp_read(const uint8_t *data, size_t size, struct lldp_frame *frame);

/* An address in its usual spelling, text with escapes, or else hex. */
void lldp_spell_chassis(const struct lldp_frame *frame, char text[LLDP_TEXT_SIZE]);
void lldp_spell_port(const struct lldp_frame *frame, char text[LLDP_TEXT_SIZE]);
void lldp_spell_description(const struct lldp_frame *frame, char text[LLDP_TEXT_SIZE]);
void lldp_spell_name(const struct lldp_frame *frame, char text[LLDP_TEXT_SIZE]);
void lldp_spell_address(const struct lldp_frame *frame, char text[LLDP_TEXT_SIZE]); /* or "" */

#define LLDP_ANNOUNCEMENT_SIZE 80

/* Returns its size. It tells nothing but the address and, unless ttl is 0, the class. */
size_t lldp_write(uint8_t frame[LLDP_ANNOUNCEMENT_SIZE], const uint8_t mac[ETH_ALEN],
		  uint8_t med_class, uint8_t ttl);
