/* SPDX-License-Identifier: MIT */
/* From whatever an administrator has at hand to an option's payload. Prints nothing. */
#pragma once

#include "common/bytes.h"

#define FAULT_SIZE 256

enum {
	CIVIC_OPTION = 99,
	GEOCONF_OPTION = 123,
	GEOLOC_OPTION = 144
};

struct pasted {
	struct bytes payload;
	unsigned option; /* one of the three; 0 if nothing says which */
	char fault[FAULT_SIZE];
};

/* Everything below returns 0, -ENOMEM, or -EBADMSG with the fault filled in. */
int paste_refuse(struct pasted *pasted, const char *format, ...) PRINTF_LIKE(2, 3);

/* A DHCPv6 code as its DHCPv4 twin; 0 for an option that is none of ours. */
unsigned option_kind(unsigned code);

/* All the steps. The caller may preset option, and clears the payload either way. */
int paste_read(struct pasted *pasted, const struct bytes *input);

/* Finds the option in a lease file or a configuration. Returns 1, or 0 if text is neither. */
int paste_find_value(struct pasted *pasted, char *text, char **value);
/* Reads any spelling of hex, or decimal bytes. */
int paste_read_numbers(struct pasted *pasted, const char *text);
/* Takes DHCPv4, DHCPv6 or LLDP-MED framing off the payload. */
int paste_unframe(struct pasted *pasted);
