/* SPDX-License-Identifier: MIT */
/* All return the exit status. tls is NULL for a provider on plain TCP. */
#pragma once

#include "sip/settings.h"
#include "sip/tls.h"

#define EXIT_USAGE 2

struct setup_options {
	const char *country; /* or NULL */
	bool dry_run;
};

int command_relay(const struct settings *settings, SSL_CTX *tls);
int command_setup(struct settings *settings, SSL_CTX *tls, const struct setup_options *options);
int command_preview(const struct settings *settings);
