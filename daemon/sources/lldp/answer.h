/* SPDX-License-Identifier: MIT */
/* The location in a switch's frame. */
#pragma once

#include "daemon/core/answer.h"
#include "daemon/sources/lldp/frame.h"

extern const struct answer_kind lldp_kind;

/* Not yet bound to a link or a time. Returns NULL without memory. */
struct answer *answer_from_frame(const struct lldp_frame *frame);
