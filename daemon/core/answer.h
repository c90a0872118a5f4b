/* SPDX-License-Identifier: MIT */
/* What one source said, decoded. Shared by counting references. */
#pragma once

#include "common/bytes.h"
#include "common/link-state.h"
#include "common/place-key.h"
#include "daemon/stay/stay.h"
#include "lib/civic-auto.h"

struct answer;

/* Why there is a location or is none, in words that hold no part of one. */
struct reason {
	enum link_state state;
	const char *text;
};

/* What a source's answers have in common. Its address tells them from another source's. */
struct answer_kind {
	const char *name;                     /* for programs */
	const char *title;                    /* for people */
	const char *method, *wireless_method; /* RFC 4119 §6.1; the second may be NULL */
	unsigned rank;                        /* the lower wins among a link's equals */
	bool everywhere;                      /* bound to no link, and above all that are */
	bool from_user; /* below the network's complete answers, and above its others */
	const struct answer_kind *supersedes;   /* on a link that has both */
	void (*release)(struct answer *answer); /* of what the source keeps behind it; or NULL */
};

struct answer {
	unsigned references;
	const struct answer_kind *kind;

	char interface[IF_NAMESIZE]; /* for when the link is gone */
	int ifindex;
	stay_id stay;
	uint64_t received, expires; /* on the boot clock; expires may be NEVER */
	uint64_t entered; /* on the wall clock, if that may have been before this boot; or 0 */
	bool moved;       /* it is bound to no link, and the host has left the network where it was
			     entered */

	civic_address *address;
	civic_geo *geo;
	struct bytes address_payload, geo_payload; /* as they came, if they came as bytes */
	struct bytes canonical; /* the elements in schema order, for comparing addresses */
	bool complete;          /* somebody could be sent to the address */
	bool corrected;         /* a user has seen this address, and given another */
	const char *lost_server, *access_domain, *place_name; /* the source's memory */
	/* What stands for this place in an emergency call, or "": see answer_set_keys() */
	char elin[PLACE_KEY_SIZE], place_id[PLACE_KEY_SIZE];
	unsigned row; /* of the table that it comes from, or 0 */

	char *fault; /* why something was refused */
	char **warnings;
	size_t warning_count;
	struct reason absence; /* if it has neither a location nor a fault */
	struct reason lapse;   /* once it has expired */
};

/*
 * Of size bytes, so that a source may make it the start of something larger. It has general reasons
 * for absence and lapse, which the source may replace.
 */
struct answer *answer_new(const struct answer_kind *kind, size_t size);
/* Makes it this link's, for as long as the current stay lasts. */
void answer_bind(struct answer *answer, const struct link *link);
void answer_unref(struct answer *answer);
DEFINE_AUTO(struct answer *, answer_unref);
/* Points *place at answer, or at NULL, and keeps the counts. */
void answer_replace(struct answer **place, struct answer *answer);

/*
 * These fail only for lack of memory. What is repaired becomes a warning about subject. So does a
 * refusal, since another part may still give a location.
 */
int answer_decode_address(struct answer *answer, const struct bytes *payload, const char *subject);
int answer_decode_geo(struct answer *answer, unsigned option, const struct bytes *payload,
		      const char *subject);
int answer_take_report(struct answer *answer, const civic_report *report, const char *subject);
int answer_take_address(struct answer *answer, civic_address *address);
/* Either may be NULL. One that is no key is left out, with a warning. */
int answer_set_keys(struct answer *answer, const char *elin, const char *place_id);
int answer_warn(struct answer *answer, const char *format, ...) PRINTF_LIKE(2, 3);
int answer_refuse(struct answer *answer, const char *fault);

/* Either may be NULL. */
bool answers_warn_alike(const struct answer *a, const struct answer *b);
/* Logs what was wrong, unless previous was the same, and never the location. */
void answer_log_trouble(const struct answer *answer, const struct answer *previous);

static inline bool answer_has_location(const struct answer *answer)
{
	return answer->address || answer->geo;
}

/* Of its address, which it must have. Stored files hold these. */
static inline uint64_t answer_digest(const struct answer *answer)
{
	return digest(answer->canonical.data, answer->canonical.size);
}

/* Whether callers would get the same from both, keys aside. Either may be NULL. */
bool answer_same_location(const struct answer *a, const struct answer *b);
