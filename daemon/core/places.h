/* SPDX-License-Identifier: MIT */
/* Places that users enter, and what a publisher may ask of the source that keeps them. */
#pragma once

#include "daemon/core/fingerprint.h"

#define PLACE_NAME_SIZE 65
#define MAX_PLACE_PAYLOAD 4096
#define MAX_CORRECTIONS 4

/* Where on its network a place holds. */
enum scope {
	SCOPE_STAY,
	SCOPE_ATTACHMENT, /* at this access point or switch port, or at none */
	SCOPE_GATEWAY,
	SCOPES
};

/* A user's statement that a network is at a place. Times are seconds since 1970. */
struct binding {
	enum scope scope;
	bool fixed;    /* it holds even if the network looks like one that moves */
	uint64_t stay; /* in which it was made */
	uint64_t made; /* never the same for two; the later one wins */
	uint64_t seen; /* when the host was last there; 0 if the user has to confirm it */
	uint64_t corrects[MAX_CORRECTIONS]; /* digests of the network's answers that it outranks */
	char gateway[GATEWAY_SIZE], attachment[ATTACHMENT_SIZE];
};

/* What a call made there carries. */
struct place_content {
	struct bytes address, coordinates; /* the payloads of options 99 and 144 */
	char elin[PLACE_KEY_SIZE], id[PLACE_KEY_SIZE];
};

struct saved_place {
	uid_t owner;
	char name[PLACE_NAME_SIZE];
	bool damaged;   /* its file is; it has only an owner and a name */
	bool temporary; /* it goes with its last binding */
	struct place_content content;
	struct binding *bindings;
	size_t binding_count;
};

struct places {
	struct saved_place **list;
	size_t count;
};

struct place_request {
	uid_t user;
	uint64_t stay;
	char name[PLACE_NAME_SIZE];   /* may be "" if there is content */
	struct place_content content; /* may be empty if there is a name */
	bool once, fixed, whole_network;
	uint64_t corrects; /* answer_digest() of what the user saw, or 0 */
};

struct place_outcome {
	char name[PLACE_NAME_SIZE];
	enum scope scope;
	bool refused;   /* or else a failure is the disk's */
	char text[256]; /* why it was refused; or else a warning, or "" */
};

enum state {
	STATE_OFFLINE,
	STATE_ASKING,
	STATE_UNKNOWN_NETWORK,
	STATE_CONFIRM,
	STATE_LOCATED,
};

/* What the places make of one link's stay. */
struct visit {
	struct row row;
	struct fingerprint network;
	enum state state;
	char name[PLACE_NAME_SIZE]; /* of the place that holds, or that is to be confirmed */
	uid_t owner;
};

/* -ESTALE: that stay has ended. -EINVAL, -EEXIST, -ENOENT and -EDQUOT: the request is refused. */
struct place_keeper {
	int (*remember)(void *self, const struct place_request *request,
			struct place_outcome *outcome);
	int (*forget)(void *self, const struct place_request *request,
		      struct place_outcome *outcome);
	/* The place that holds in this stay is not where the host is. */
	int (*reject)(void *self, const struct place_request *request,
		      struct place_outcome *outcome);
	const struct places *(*places)(const void *self);
	/* What a place would give. Fails only for lack of memory. */
	int (*answer)(struct answer **result, const char *name,
		      const struct place_content *content);
	/* Networks are identified from now on, even if no place is known. */
	void (*prepare)(void *self);
	/* That link's, or without one the likeliest to tell places apart. NULL if unattached. */
	const struct visit *(*visit)(const void *self, const struct link *link);
};

const char *scope_name(enum scope scope);
const char *state_name(enum state state);
void place_content_clear(struct place_content *content);
bool place_has_content(const struct place_content *content);
