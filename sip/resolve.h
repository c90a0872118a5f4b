/* SPDX-License-Identifier: MIT */
/* Finding the provider's servers in DNS (RFC 3263 §4.2). */
#pragma once

#include <systemd/sd-event.h>

#include "sip/settings.h"

/* Blocks. The best come first. Returns NULL, or why there are none. */
const char *resolve_now(const struct provider *provider, struct servers *servers);

/* The same in a thread. The resolution is over when done() runs. */
struct resolution;
typedef void resolve_done(const struct servers *servers, const char *fault, void *userdata);
struct resolution *resolve_start(sd_event *event, const struct provider *provider,
				 resolve_done *done, void *userdata);
void resolve_cancel(struct resolution *resolution);
