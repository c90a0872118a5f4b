/* SPDX-License-Identifier: MIT */
/* A source: the records that civicd-hook writes. */
#pragma once

#include "daemon/manager.h"

struct leases *leases_new(struct manager *manager);
void leases_free(struct leases *leases);
void leases_update(struct leases *leases);

/* What is wrong with the directory or with a record in it, or NULL. */
const char *leases_fault(const struct leases *leases);
