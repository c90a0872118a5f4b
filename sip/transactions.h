/* SPDX-License-Identifier: MIT */
/*
 * All that the phone sends but an emergency call's INVITE. A message waits for a connection, and a
 * request is kept until its final response, since the phone cannot see that connection break.
 */
#pragma once

#include "sip/registrations.h"

#define MAX_TRANSACTIONS 64

struct transactions {
	struct proxy *proxy;
	struct registrations *registrations;
	struct transaction {
		msg_t *msg; /* as the phone sent it */
		unsigned raise;
		enum {
			TRANSACTION_WAITING,
			TRANSACTION_SENT,
			TRANSACTION_PROCEEDING,
			TRANSACTION_ABANDONED /* a call that is still to be cancelled */
		} state;
		bool is_repeated;
		msg_t *cancel; /* for a new call that was sent */
		uint64_t deadline;
	} list[MAX_TRANSACTIONS]; /* the oldest first */
	size_t count;
	sd_event_source *timer;
};

void transactions_submit(struct transactions *all, msg_t *msg, unsigned raise);
/* For each message from the provider, once it is rewritten for the phone. */
void transactions_observe(struct transactions *all, const sip_t *sip);

void transactions_connected(struct transactions *all);
void transactions_lost(struct transactions *all);
void transactions_refuse_waiting(struct transactions *all);
void transactions_clear(struct transactions *all);
