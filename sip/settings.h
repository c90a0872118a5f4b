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
	SETTINGS
};

struct provider {
	char host[256]; /* IPv6 without brackets */
	char port[6];   /* empty to ask DNS */
	bool tls;
};

struct settings {
	char *given[SETTINGS];

	/* settings_resolve() fills the rest. */
	struct provider provider;
	char domain[258];
	struct endpoint listen;
	const char *numbers; /* with commas between them */
	const char *ca_file; /* NULL for the system's authorities */
	unsigned renew;      /* seconds */
};

void settings_clear(struct settings *settings);

/* These say what is wrong, and return false. */
bool settings_give(struct settings *settings, enum setting setting, const char *value);
/* Takes from the file, if there is one, what was not given. */
bool settings_load(struct settings *settings);
bool settings_resolve(struct settings *settings);
bool settings_save(const struct settings *settings, char path[PATH_MAX]);
