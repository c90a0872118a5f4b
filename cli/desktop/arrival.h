/* SPDX-License-Identifier: MIT */
/* Where the host has arrived, as far as a user should hear of it, and the notice that says so. */
#pragma once

#include "cli/client.h"
#include "cli/desktop/session.h"

/* The keys of a notice's actions. Those with a colon are followed by a place's name. */
#define ACTION_NOT_HERE "not-here"
#define ACTION_NEW "new"
#define ACTION_PLACE "place:"
#define ACTION_WHOLE_NETWORK "whole-network:"

enum arrival_kind {
	ARRIVAL_NONE,   /* offline, or not known yet */
	ARRIVAL_SERVED, /* the network or the administrator has it right */
	ARRIVAL_REMEMBERED,
	ARRIVAL_TO_CONFIRM,
	ARRIVAL_UNKNOWN,
	ARRIVAL_MANUAL_MOVED,
};

struct arrival {
	enum arrival_kind kind;
	json_object *stay; /* GetStay's result, or NULL */
};

/* Asks the daemon. The arrival is the caller's even on failure. */
int arrival_find(struct client *client, struct arrival *arrival);
/* Whether one is the other after a blip, a roam, a renewal or a sleep. */
bool same_arrival(const struct arrival *a, const struct arrival *b);
/* places is the result of list_places(), or NULL. */
void arrival_write_notice(const struct arrival *arrival, const json_object *places, bool has_dialog,
			  struct notice *notice);
