/* SPDX-License-Identifier: MIT */
/* Which calls ring or are up, as far as the messages that pass tell. */
#pragma once

#include "sip/message.h"

#define MAX_DIALOGS 16

struct dialogs {
	struct dialog {
		uint64_t call_id; /* its digest, or 0 for a free place */
		bool is_confirmed;
		bool is_interrupted; /* its last INVITE went over an earlier connection */
	} list[MAX_DIALOGS];
	size_t next;
};

/* For each message that the phone sends or receives. */
void dialogs_observe(struct dialogs *dialogs, const sip_t *sip);
void dialogs_interrupt(struct dialogs *dialogs);
bool dialogs_any(const struct dialogs *dialogs, bool interrupted);
