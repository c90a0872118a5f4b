/* SPDX-License-Identifier: MIT */
/* Merges an address's languages into one complete address (RFC 5139 §3.5.2). */
#pragma once

#include "lib/address.h"
#include "lib/options.h"

/* Lists the indices of the languages, the best first; an address without any counts as one. */
size_t *select_language_order(const civic_address *address, const civic_options *options);

/* The elements in schema order: each from order[lead], or else its best language. */
const civic_element **select_merged(const civic_address *address, const size_t *order, size_t lead);

static inline size_t select_language_count(const civic_address *address)
{
	return address->language_count ? address->language_count : 1;
}
