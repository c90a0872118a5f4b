/* SPDX-License-Identifier: MIT */
/* The outcome of the last pass: all that a publisher is handed. */
#pragma once

#include "daemon/core/source.h"

struct current {
	struct world world;
	struct sources sources;
	struct candidate chosen;  /* its answer is NULL if there is no location */
	struct answer *published; /* that answer, kept alive */
	struct place_keys keys;   /* as they were published */
	uint64_t generation;
	enum state state;
};
