/* SPDX-License-Identifier: MIT */
/* Which requests carry a location, and how (RFC 6442). */
#pragma once

#include "sip/message.h"
#include "sip/settings.h"

/* A new INVITE for one of the numbers at the domain, or for a service URN (RFC 5031). */
bool is_emergency_call(const sip_t *sip, const struct settings *settings);
/* Why no location may be added to this INVITE, or NULL. */
const char *convey_obstacle(const sip_t *sip);
/* After a failure, invite is not fit to be sent. */
int convey_location(msg_t *invite, const char *pidf);
/* Whether an INVITE that got this response might have succeeded without its location. */
bool may_refuse_location(int status);
