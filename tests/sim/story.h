/* SPDX-License-Identifier: MIT */
/* A set-up and what then happens. As text: "dhclient asks lldp : slide-B wait-40 restart". */
#pragma once

#include "tests/sim/model.h"

#define MAX_STEPS 32

struct step {
	uint8_t event;
	uint32_t argument;
};

struct story {
	enum client client;
	unsigned features;
	struct step steps[MAX_STEPS];
	size_t count;
};

/* What follows the dash in an event's name. */
enum argument {
	TAKES_NOTHING,
	TAKES_ROOM,
	TAKES_SECONDS,
};

struct event_type {
	const char *name;
	enum argument takes;
	unsigned weight; /* how often it is drawn */
	void (*happen)(uint32_t argument);
};
extern const struct event_type event_types[];
extern const size_t event_type_count;

uint32_t next_random(uint64_t *state);
void story_invent(struct story *story, uint64_t seed);
/* Drops the features that cannot go together, or that lack one they need. */
void story_make_possible(struct story *story);
bool story_parse(struct story *story, char *text);
void story_print(const struct story *story);

/* Returns the promise that it breaks, or NULL. */
const char *story_run(const struct story *story);
/* Takes away all that is not needed to break that promise. */
void story_shrink(struct story *story, const char *promise);
