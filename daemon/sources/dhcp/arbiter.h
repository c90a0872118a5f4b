/* SPDX-License-Identifier: MIT */
/*
 * Whose word counts on one link, in one family: the client's, as its hook recorded it, or the
 * server's reply to us. Either can get the subnet's place instead of the host's. A renewal bypasses
 * the relay, and our question may not be taken for the client's. No sockets and no clock.
 */
#pragma once

#include "daemon/sources/dhcp/answer.h"

/* Whether our question has been seen to get what the client's does. */
enum trust {
	TRUST_UNKNOWN,
	TRUST_PROVEN,
	TRUST_DISPROVEN,
};

/* Why we ask, the weightiest last. */
enum errand {
	ERRAND_NONE,
	ERRAND_CHECK, /* to learn that, or the rest of an address; the reply overrules nothing */
	ERRAND_ASK,
};

/* What holds for a whole stay. */
struct precedent {
	uint64_t overruled; /* when a reply last overruled the hook, or 0 */
	enum trust trust;
};

struct arbiter {
	struct answer *hook;  /* its current record, or NULL */
	struct answer *basis; /* what counts in its place: a reply, or an earlier record */
	struct answer
		*verdict; /* that, with any warning, for the store; NULL lets the hook count */
	bool disputed;    /* the hook's record awaits our question */
	bool checked;
	struct precedent precedent;
};

/* Keeps only the precedent. */
void arbiter_reset(struct arbiter *arbiter);

/* Whether the client has asked and been answered, so that we need not. hook may be NULL. */
bool hook_has_answered(const struct answer *hook);

enum errand arbiter_hear_record(struct arbiter *arbiter, struct answer *hook, bool can_ask);

struct circumstances {
	enum errand errand;
	bool like_client; /* the question had all that the client's own request had */
	bool first_try;   /* so the server was not just coming back with new settings */
};

void arbiter_hear_reply(struct arbiter *arbiter, struct answer *reply, struct circumstances how);
/* No reply is to be expected soon. */
void arbiter_hear_nothing(struct arbiter *arbiter);
/* The server would now take us for someone else. */
void arbiter_hear_identity(struct arbiter *arbiter);
