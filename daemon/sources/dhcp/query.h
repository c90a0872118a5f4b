/* SPDX-License-Identifier: MIT */
/* A source: our own questions to each link's server. This decides when; exchange.c asks. */
#pragma once

#include "daemon/manager.h"

enum query_state {
	QUERY_NO_LEASE, /* nothing says that the link has a server */
	QUERY_IDLE,
	QUERY_ASKING,
	QUERY_ANSWERED,
	QUERY_UNANSWERED,
};

struct query_status {
	enum query_state state;
	const char *client;
	bool identified;
};

struct queries *queries_new(struct manager *manager);
void queries_free(struct queries *queries);

/* Returns when to call again, or NEVER. */
uint64_t queries_update(struct queries *queries);

/* Asks again on one link, or on all if that is NULL. */
void queries_refresh(struct queries *queries, const struct link *link);
/* The settings have changed. */
void queries_reconsider(struct queries *queries);

/* "auto", "manual", "off" or "unprivileged". */
const char *queries_mode(const struct queries *queries);
bool queries_outstanding(const struct queries *queries);
struct query_status queries_status(const struct queries *queries, const struct link *link,
				   enum family family);
