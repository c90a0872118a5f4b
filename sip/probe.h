/* SPDX-License-Identifier: MIT */
/* Whether the provider can be reached, for "setup". */
#pragma once

#include "sip/settings.h"
#include "sip/tls.h"

/* Blocks. If it fails, it says why and what to do. */
bool probe_provider(const struct provider *provider, SSL_CTX *tls, struct endpoint *reached);
