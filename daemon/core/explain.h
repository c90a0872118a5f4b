/* SPDX-License-Identifier: MIT */
/* Puts together what the sources say of their own absence. */
#pragma once

#include "daemon/core/current.h"

#define EXPLANATION_SIZE 2048

struct reason explain_candidate(const struct candidate *candidate);
void explain_link(const struct sources *sources, const struct link *link,
		  struct findings *findings);

/* The message of NoLocation. interface may be NULL. */
void explain_no_location(const struct current *current, const char *interface,
			 char text[EXPLANATION_SIZE]);
