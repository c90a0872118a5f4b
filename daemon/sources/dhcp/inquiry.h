/* SPDX-License-Identifier: MIT */
/* When and as whom we ask on one link, in one family. exchange.c asks, and arbiter.c weighs. */
#pragma once

#include "daemon/core/source.h"
#include "daemon/sources/dhcp/arbiter.h"
#include "daemon/sources/dhcp/exchange.h"
#include "daemon/sources/dhcp/identity.h"
#include "daemon/sources/dhcp/memory.h"
#include "daemon/sources/dhcp/renewals.h"

enum query_mode {
	QUERY_AUTO,
	QUERY_MANUAL,
	QUERY_OFF
};

/* What all inquiries share. */
struct inquirer {
	struct world *world;
	enum query_mode mode;
	struct configured_identities configured;
	bool identities_stale;
	unsigned retry; /* of files that could not be read or written */
	struct tap tap;
	struct rate_limit limit;
};

/* What the decision to ask rests on. A difference from the last look is the trigger. */
struct situation {
	bool askable, may_ask, leased, hook_answered;
	bool addressed;
	stay_id stay;
	uint64_t renewals, hook_received;
	union ip_address source;
};

enum inquiry_state {
	INQUIRY_IDLE,
	INQUIRY_ASKING,
	INQUIRY_ANSWERED,
	INQUIRY_UNANSWERED,
};

struct inquiry {
	enum family family;
	char interface[IF_NAMESIZE];
	struct situation seen;
	struct identity identity;
	struct arbiter arbiter;
	struct memory memory;
	bool request_is_new, memory_is_new;
	uint64_t request_seen;
	uint64_t address_changed;
	struct renewal_forecast renewal;

	enum inquiry_state state;
	enum errand errand;
	struct exchange *exchange;
	uint32_t transaction; /* our last, which the tap sees too */
	struct rate_limit limit;
	bool heard, hopeless; /* in this stay: a server has answered; none has in time */
	bool foreign;         /* the last reply was for another subnet than the host's */
	bool refresh_wanted;
	uint64_t refresh_lingers, ask_again_at;
};

void inquiry_start(struct inquiry *inquiry, const struct link *link, enum family family);
void inquiry_stop(struct inquirer *inquirer, struct inquiry *inquiry, int ifindex,
		  bool link_is_gone);

void inquiry_watch(struct inquiry *inquiry, const struct link *link, struct dhcp_request *request);
void inquiry_refresh(struct inquiry *inquiry);
/* Returns when to call again, or NEVER. */
uint64_t inquiry_update(struct inquirer *inquirer, struct inquiry *inquiry,
			const struct link *link);
