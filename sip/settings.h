/* SPDX-License-Identifier: MIT */
/* The command's options, and the file in which "setup" keeps them. */
#pragma once

#include <limits.h>

#include "sip/endpoint.h"

enum setting {
	SET_PROVIDER,
	SET_DOMAIN,
	SET_LISTEN,
	SET_NUMBERS,
	SET_CA_FILE,
	SET_RENEW,
	SET_BODY,
	SET_FILL_LOC,
	SET_POINT,
	SET_METHOD,
	SETTINGS,
	SET_HEADER = SETTINGS /* the one that may repeat */
};

#define MAX_HEADERS 8

struct provider {
	char host[256]; /* IPv6 without brackets */
	char port[6];   /* empty to ask DNS */
	bool tls;
};

struct settings {
	char *given[SETTINGS];
	char *headers[MAX_HEADERS];
	size_t header_count;

	/* settings_resolve() fills the rest. */
	struct provider provider;
	char domain[258];
	struct endpoint listen;
	const char *numbers; /* see numbers.h */
	const char *ca_file; /* NULL for the system's authorities */
	unsigned renew;      /* seconds */
	bool body, fill_loc, point;
	const char *method; /* or NULL */
};

void settings_clear(struct settings *settings);

/* These say what is wrong, and return false. */
bool settings_give(struct settings *settings, enum setting setting, const char *value);
/* Takes from the file, if there is one, what was not given. */
bool settings_load(struct settings *settings);
bool settings_resolve(struct settings *settings);
bool settings_save(const struct settings *settings, char path[PATH_MAX]);
