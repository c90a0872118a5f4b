/* SPDX-License-Identifier: MIT */
/* One try at connecting to the provider, by whichever of its servers answers first. */
#pragma once

#include "sip/settings.h"
#include "sip/stream.h"

struct dial_plan {
	const struct provider *provider;
	SSL_CTX *tls;          /* NULL for plain TCP */
	uint16_t local_port;   /* or 0 */
	struct endpoint first; /* if not empty, tried without waiting for DNS */
	struct servers avoided;
};

struct dial_result {
	struct stream *stream;  /* or NULL. It is done()'s to hand over or to free. */
	struct servers servers; /* what DNS gave, if it has answered */
	char fault[160];
	bool is_untrusted; /* every server that was tried had its certificate refused */
};

/* The dial is over when done() runs, which is never before dial_start() returns. */
struct dial;
typedef void dial_done(const struct dial_result *result, void *userdata);
struct dial *dial_start(sd_event *event, const struct dial_plan *plan, dial_done *done,
			void *userdata);
void dial_cancel(struct dial *dial);
