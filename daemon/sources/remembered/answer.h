/* SPDX-License-Identifier: MIT */
/* A remembered place as an answer. */
#pragma once

#include "daemon/core/places.h"

extern const struct answer_kind remembered_kind;

/* Fails only for lack of memory: content that is refused gives an answer with a fault. */
int answer_from_place(struct answer **result, const char *name,
		      const struct place_content *content);

/* A name that may show on a lock screen, with room for a number. */
const char *answer_town(const struct answer *answer);
