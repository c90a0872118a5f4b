/* SPDX-License-Identifier: MIT */
#pragma once

#include <netinet/in.h>

#include "common/util.h"

#define SUBNET_TEXT_SIZE (INET6_ADDRSTRLEN + 4)

/* An address is a subnet of full length. */
struct subnet {
	bool v6;
	uint8_t address[16];
	unsigned length;
};

/* These return false for text of another form, and then leave subnet undefined. */
bool subnet_parse_address(struct subnet *subnet, const char *text);
bool subnet_parse_length(struct subnet *subnet, const char *text); /* "24" or "255.255.255.0" */
bool subnet_parse(struct subnet *subnet, const char *text);        /* both, with a slash */

/* One spelling for each subnet. These return text. */
char *subnet_format(const struct subnet *subnet, char text[SUBNET_TEXT_SIZE]);
char *subnet_format_address(const struct subnet *subnet, char text[SUBNET_TEXT_SIZE]);
char *subnet_format_mask(const struct subnet *subnet, char text[SUBNET_TEXT_SIZE]);

/* The subnet of that length around this one's address. */
struct subnet subnet_around(const struct subnet *subnet, unsigned length);
bool subnet_contains(const struct subnet *outer, const struct subnet *inner);
/* By address; a subnet comes before those inside it. */
int subnet_compare(const struct subnet *a, const struct subnet *b);

/* Whether other sites, and homes, use the same addresses. */
bool subnet_is_private(const struct subnet *subnet);
