/* SPDX-License-Identifier: MIT */
/* Putting the place into an INVITE: as PIDF-LO (RFC 6442), and in the headers of the settings. */
#pragma once

#include "sip/message.h"
#include "sip/place.h"
#include "sip/settings.h"

struct conveyed {
	bool body, headers;
	/* Fit for the log, and NULL for what was added or was not wanted. */
	const char *why_no_body, *why_no_headers;
};

/* After a failure, invite is not fit to be sent. */
int convey(msg_t *invite, const struct settings *settings, const struct place *place,
	   struct conveyed *conveyed);

/* Whether another server might succeed (RFC 3263 §4.3). */
bool is_server_failure(int status);
/* Whether an INVITE that got this response might have succeeded without what was added. */
bool may_refuse_location(int status);
