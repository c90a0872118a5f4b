/* SPDX-License-Identifier: MIT */
/* Writes the configuration of a DHCP server or a switch. Each is a file, and a row in servers.c. */
#pragma once

#include "cli/cli.h"
#include "common/record.h"

/* Measured with dnsmasq 2.90, Kea 2.2 and ISC dhcpd 4.4; docs/serving.md has the figures. */
#define ONE_V4_OPTION 255
#define FITS_ETHERNET 1150

struct dhcp_option {
	unsigned code;
	const char *name; /* NULL if the servers have none for it */
	struct bytes payload;
};

struct plan;

struct server {
	const char *name; /* as --format takes it */

	/* ---- One address, for "encode" ---- */

	/* Warns of, or refuses, a size that the server or its clients cannot take. May be NULL. */
	int (*check_size)(const struct arguments *arguments, size_t size);
	/* The options of one place: its address, its coordinates, or both in that order. May be
	 * NULL. */
	int (*print)(const struct arguments *arguments, const struct dhcp_option *options,
		     size_t count);

	/* ---- A whole table, for "site export" ---- */

	int (*export)(struct plan *plan); /* may be NULL */
	bool merges;                      /* takes --into */
	bool is_switch;                   /* takes --switch */
	size_t longest[FAMILIES];         /* the option that it can send; 0 for no limit */
};

extern const struct server server_hex, server_dnsmasq, server_kea, server_dhcpd, server_windows,
	server_lldpd, server_cisco, server_junos, server_aruba, server_mikrotik;

/* Those that print, and those that export. NULL past the last. The first is encode's default. */
const struct server *server_at(size_t index);
const struct server *exporter_at(size_t index);

/* Checks and prints the options for the server that --format names. */
int server_write(const struct arguments *arguments, const struct dhcp_option *options,
		 size_t count);

/* For check_size, when size is over FITS_ETHERNET. */
int warn_of_frame_size(const struct arguments *arguments, size_t size);
/* A check_size for servers that are not known to split an option (RFC 3396). */
int check_unsplit_size(const struct arguments *arguments, size_t size);
