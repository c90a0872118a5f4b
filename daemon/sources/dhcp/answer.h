/* SPDX-License-Identifier: MIT */
/* What the two DHCP sources share: an answer that keeps the record that it was decoded from. */
#pragma once

#include "common/record.h"
#include "daemon/core/answer.h"

/* What a client's hook recorded, and what we asked for. Where a link has both, ours counts. */
extern const struct answer_kind recorded_kinds[FAMILIES], asked_kinds[FAMILIES];

extern const struct reason not_asked;

/* Takes the record's options over. It has no stay yet. Returns NULL without memory. */
struct answer *answer_from_record(const struct answer_kind kinds[FAMILIES], struct record *record);
/* One of ours from the same time and stay, which says only why it has none. Likewise NULL. */
struct answer *answer_without_place(const struct answer *answer, const struct reason *why);
const struct record *record_of(const struct answer *answer);
