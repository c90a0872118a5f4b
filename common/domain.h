/* SPDX-License-Identifier: MIT */
/* Domain names, as options 137 and 213 and their DHCPv6 twins carry them (RFC 5223 §3). */
#pragma once

#include "common/bytes.h"

/* Turns DNS labels into dotted text, in place. What is malformed becomes empty. */
void domain_from_labels(struct bytes *name);

/* Letters, digits, "-" and "_" in labels of legal length; a final dot is allowed. */
bool is_domain(const char *text);
