/* SPDX-License-Identifier: MIT */
/*
 * What a stateless proxy (RFC 3261 §16.11) between loopback and the network changes in a message.
 * The provider is to see an ordinary phone at this host's address, and the phone its own.
 */
#pragma once

#include "sip/message.h"
#include "sip/settings.h"

/* The relay's end of its connection to the provider. */
struct addresses {
	struct endpoint local;
	struct endpoint contact; /* the same as the provider sees it, perhaps through a NAT */
};

/*
 * When the relay sends an INVITE again, that needs a higher CSeq (RFC 3261 §8.1.3.5), or the callee
 * takes it for a loop (§8.2.2.2). The phone knows nothing of that, so its CSeq is raised by as much
 * for the rest of the dialog. The amount is written into the branch, so responses tell.
 */
unsigned raise_of(const sip_t *response);

/* -ELOOP for a request out of hops, and -ENXIO for a response with nobody to go to. */
int rewrite_for_provider(msg_t *msg, const struct settings *settings,
			 const struct addresses *addresses, unsigned raise);
int rewrite_for_phone(msg_t *msg, const struct settings *settings);

/* Gives a Contact that the relay had mapped its address back, and says whether it was one. */
bool restore_address(su_home_t *home, url_t *url);

/* Whether its credentials cover its body, which then must not change (RFC 2617 §3.2.2.3). */
bool has_signed_body(const sip_t *sip);
