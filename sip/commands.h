/* SPDX-License-Identifier: MIT */
/* Both return the exit status. tls is NULL for a provider on plain TCP. */
#pragma once

#include "sip/dial.h"

int command_relay(const struct settings *settings, SSL_CTX *tls);
int command_setup(const struct settings *settings, SSL_CTX *tls, bool dry_run);
