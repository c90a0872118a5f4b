/* SPDX-License-Identifier: MIT */
/*
 * What a stateless proxy (RFC 3261 §16.11) between loopback and the network changes in a message.
 * The provider is to see an ordinary phone at this host's address, and the phone its own.
 */
#pragma once

#include "sip/message.h"
#include "sip/settings.h"

/*
 * Which attempt at a call a request belongs to. It is written into the branch, so responses tell.
 * A second attempt needs a higher CSeq (RFC 3261 §8.1.3.5), or the callee takes it for a loop
 * (§8.2.2.2). The phone knows nothing of that, so its CSeq is raised for the rest of the dialog.
 */
enum attempt {
	ATTEMPT_ORDINARY,
	ATTEMPT_LOCATED,
	ATTEMPT_SECOND
};

enum attempt attempt_of(const sip_t *response);

/* -ELOOP for a request out of hops, and -ENXIO for a response with nobody to go to. */
int rewrite_for_provider(msg_t *msg, const struct settings *settings, const struct endpoint *local,
			 enum attempt attempt);
int rewrite_for_phone(msg_t *msg, const struct settings *settings);

/* Whether its credentials cover its body, which then must not change (RFC 2617 §3.2.2.3). */
bool has_signed_body(const sip_t *sip);
