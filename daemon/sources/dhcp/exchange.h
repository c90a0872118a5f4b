/* SPDX-License-Identifier: MIT */
/* One question to one link's server: its socket, its retransmissions and its reply. */
#pragma once

#include "daemon/host/rate-limit.h"
#include "daemon/sources/dhcp/answer.h"
#include "daemon/sources/dhcp/tap.h"
#include "daemon/sources/dhcp/wire.h"

struct exchange {
	struct tap *tap;
	int ifindex;
	char interface[IF_NAMESIZE];
	struct dhcp_question question;
	sd_event_source *socket; /* only while a reply is to be expected */
	unsigned sent;
	uint64_t first_sent, last_sent, deadline;
	bool silent;   /* the first round of transmissions has gone unanswered */
	bool finished; /* and then there is an answer */
	struct answer *answer;
	union ip_address router;
	uint32_t refresh;
};

/* Sends nothing before not_before. Returns NULL without memory. */
struct exchange *exchange_new(struct tap *tap, const struct link *link,
			      const struct dhcp_question *question, uint64_t not_before);
void exchange_free(struct exchange *exchange);

/* Takes the packet if it is a reply to this question. */
void exchange_offer(struct exchange *exchange, const uint8_t *packet, size_t size);

/* Sends what is due and both limits allow. Returns when to call again, unless it has finished. */
uint64_t exchange_step(struct exchange *exchange, uint64_t now, struct rate_limit *link_limit,
		       struct rate_limit *host_limit);
