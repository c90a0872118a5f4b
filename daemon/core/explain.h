/* SPDX-License-Identifier: MIT */
/* Puts together what the sources say of their own absence. */
#pragma once

#include "daemon/core/current.h"

#define EXPLANATION_SIZE 2048

/* How likely a link is ever to give a location. Only the likeliest are worth a word. */
enum prospect {
	PROSPECT_NONE, /* it leads to guests */
	PROSPECT_POOR, /* it is virtual, and unused or a tunnel */
	PROSPECT_GOOD,
};
enum prospect best_prospect(const struct world *world);
bool link_is_relevant(const struct world *world, const struct link *link, enum prospect best);
/* Whether the link has an address on a network that may say where the host is. */
bool link_is_attached(const struct world *world, const struct link *link);

struct reason explain_candidate(const struct candidate *candidate);
void explain_link(const struct sources *sources, const struct link *link,
		  struct findings *findings);

/* The message of NoLocation. interface may be NULL. */
void explain_no_location(const struct current *current, const char *interface,
			 char text[EXPLANATION_SIZE]);
