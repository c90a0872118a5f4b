/* SPDX-License-Identifier: MIT */
/* Rows that a DHCP server would apply to more hosts, or to fewer, than their author meant. */
#pragma once

#include "cli/output/plan.h"

/* A circuit-id beside a switch, which no server sees without a remote-id. */
void doubt_switches(struct plan *plan, const struct rules *rules);
/* Exceptions whose subnet is of the other family, and that have no like in this one. */
void doubt_families(struct plan *plan, const struct rules *foreign);
