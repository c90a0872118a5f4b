/* SPDX-License-Identifier: MIT */
/*
 * Only a REGISTER tells the provider of a new connection, and only the phone can sign one. So it is
 * told that its registration is short, and the next one is never far off. The relay answers these
 * refreshes itself for as long as the provider's binding is good.
 */
#pragma once

#include "sip/proxy.h"

#define MAX_REGISTRATIONS 8

struct registrations {
	struct registration {
		uint64_t account; /* a digest of To, or 0 for a free place */
		/* The last REGISTER that was forwarded. */
		uint64_t request; /* a digest of what it asked for */
		char *sent_contact;
		struct endpoint sent_address;
		/* The provider's binding. */
		char *contact;
		bool is_current; /* it leads to the connection in use */
		uint64_t refresh_at, expires_at;
		msg_t *response; /* as the phone got it */
	} list[MAX_REGISTRATIONS];
};

/* Says whether the phone's message was a refresh, and is dealt with. */
bool registrations_answer(struct registrations *all, struct proxy *proxy, const sip_t *sip);
/* These change a REGISTER and its response, each after it has been rewritten. */
int registrations_forward(struct registrations *all, const struct proxy *proxy,
			  const sip_t *original, msg_t *prepared);
int registrations_take_response(struct registrations *all, const struct proxy *proxy, msg_t *msg);

void registrations_interrupt(struct registrations *all);
bool registrations_any_stale(const struct registrations *all);
void registrations_clear(struct registrations *all);
