/* SPDX-License-Identifier: MIT */
/* A source of locations is a table of functions. All but start, update and stop may be NULL. */
#pragma once

#include "daemon/core/places.h"

#define MAX_SOURCES 8

/* What is known of one way to a location on one link: an entry of ListLinks. */
struct finding {
	const char *source; /* the name of a kind of answer */
	struct reason reason;
	char client[24];
	const char *asked_by, *mode, *lost_server; /* or NULL */
	const char *silence; /* why the source sends nothing although it may, or NULL */
	bool identified;
};

struct findings {
	struct finding list[2 * MAX_SOURCES]; /* by name */
	size_t count;
};

/* Makes it if need be. Sources that share a name share a finding, and the later refines it. */
struct finding *finding_named(struct findings *findings, const char *source);

/* For a source whose answers are of no use once their link is gone. */
void withdraw_from_lost_links(struct world *world, const struct answer_kind *kind);

struct source {
	/* Returns what the others get as self, or NULL without memory. */
	void *(*start)(struct loop *loop, struct world *world);
	/* Takes its keys, at the start and on every reload. Without self it only checks them. */
	void (*configure)(void *self, struct settings *settings);
	/* Brings its answers in the store up to date. Returns its next deadline, or NEVER. */
	uint64_t (*update)(void *self);
	/* Asks again, on one link or on all if that is NULL. */
	void (*refresh)(void *self, const struct link *link);
	/* Whether a question is out, there or anywhere. */
	bool (*awaits)(const void *self, const struct link *link);
	/* Says why the link has a location from this source, or has none. */
	void (*explain)(const void *self, const struct link *link, struct findings *findings);
	/* What is wrong with the source as a whole, or NULL. Every location carries it. */
	const char *(*trouble)(const void *self);
	/* Why that answer, of any source, may soon give way to one of its own; or NULL. */
	const char *(*doubt)(const void *self, const struct answer *answer);
	/* Withdraws its answers. */
	void (*stop)(void *self);
	/* Of the one source that keeps users' places. */
	const struct place_keeper *keeper;
};

/* Those that run, in the order of their updates. */
struct sources {
	const struct source *const *list;
	void *selves[MAX_SOURCES];
	size_t count;
};

/* Stop them also after a failure. */
int sources_start(struct sources *sources, struct loop *loop, struct world *world);
void sources_stop(struct sources *sources);
void sources_configure(struct sources *sources, struct settings *settings);
uint64_t sources_update(struct sources *sources);
void sources_refresh(struct sources *sources, const struct link *link);
bool sources_await(const struct sources *sources, const struct link *link);
void sources_explain(const struct sources *sources, const struct link *link,
		     struct findings *findings);
const char *source_trouble(const struct sources *sources, size_t index);

struct keeper {
	const struct place_keeper *calls;
	void *self;
};

/* One of the sources has to be it. */
struct keeper sources_keeper(const struct sources *sources);
/* Why there is no location, in a word. */
enum state sources_state(const struct sources *sources);
