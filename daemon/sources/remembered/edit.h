/* SPDX-License-Identifier: MIT */
/* How the places change: by what a user says, and as the host comes and goes. */
#pragma once

#include "daemon/sources/remembered/match.h"

#define SAY(outcome, ...) snprintf((outcome)->text, sizeof((outcome)->text), __VA_ARGS__)
#define REFUSE(outcome, error, ...) (SAY(outcome, __VA_ARGS__), (outcome)->refused = true, (error))

/* The place is the one that the outcome names. Any content in the request has been checked. */
int places_remember(struct places *places, const struct place_request *request,
		    const struct fingerprint *network, uint64_t now, struct place_outcome *outcome);
/* The name of the user's place with that content; or else stem, numbered if it is taken. */
void places_choose_name(const struct places *places, const struct place_request *request,
			const char *stem, char name[PLACE_NAME_SIZE]);

/* It holds until a restart even if it cannot be saved. */
int place_reject(struct saved_place *place, const struct fingerprint *network);

/* For a recognised network: notes the date, and evidence that came after the user's statement. */
void match_note_presence(const struct match *match, const struct fingerprint *network,
			 uint64_t now);

/* Drops what held only for a stay that is not among these. */
void places_end_stays(struct places *places, bool (*is_current)(uint64_t stay, void *userdata),
		      void *userdata);
