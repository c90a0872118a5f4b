/* SPDX-License-Identifier: MIT */
/* Which calls are emergency calls, and which of those may carry the location. */
#pragma once

#include "sip/message.h"
#include "sip/settings.h"

/* One of the numbers, at any domain, or an emergency service's URN or its test (RFC 5031). */
bool is_emergency_address(const url_t *url, const struct settings *settings);

/* Whether the provider routes it. An address that it redirected to may be in a subdomain too. */
bool is_for_provider(const url_t *url, const struct settings *settings,
		     const struct servers *servers, bool is_redirected);
