/* SPDX-License-Identifier: MIT */
/* What the two DHCP sources share: an answer that keeps the record that it was decoded from. */
#pragma once

#include "common/record.h"
#include "daemon/core/answer.h"

/* What a client's hook recorded, and what we asked for. Where a link has both, ours counts. */
extern const struct answer_kind recorded_kinds[FAMILIES], asked_kinds[FAMILIES];

extern const struct reason not_offered, not_asked, lease_ended;

/* Takes the record's options over. Returns NULL without memory. */
struct answer *answer_from_record(const struct answer_kind kinds[FAMILIES], struct record *record);
const struct record *record_of(const struct answer *answer);

/* Whether whole's address begins with all of part's. Either may be NULL. */
bool answer_completes(const struct answer *whole, const struct answer *part);
