/* SPDX-License-Identifier: MIT */
/* Writes options as a DHCP server's configuration. Each server is a file, and a row in servers.c.
 */
#pragma once

#include "cli/cli.h"

/* Measured with dnsmasq 2.90, Kea 2.2 and ISC dhcpd 4.4; docs/serving.md has the figures. */
#define ONE_V4_OPTION 255
#define FITS_ETHERNET 1150

struct dhcp_option {
	unsigned code;
	const char *name; /* NULL if the servers have none for it */
	struct bytes payload;
};

struct server {
	const char *name; /* as --format takes it */
	/* Warns of, or refuses, a size that the server or its clients cannot take. May be NULL. */
	int (*check_size)(const struct arguments *arguments, size_t size);
	/* The options of one place: its address, its coordinates, or both in that order. */
	int (*print)(const struct arguments *arguments, const struct dhcp_option *options,
		     size_t count);
};

extern const struct server server_hex, server_dnsmasq, server_kea, server_dhcpd;

/* NULL past the last. The first is the default. */
const struct server *server_at(size_t index);

/* Checks and prints the options for the server that --format names. */
int server_write(const struct arguments *arguments, const struct dhcp_option *options,
		 size_t count);

/* For check_size, when size is over FITS_ETHERNET. */
int warn_of_frame_size(const struct arguments *arguments, size_t size);
