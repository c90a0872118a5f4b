/* SPDX-License-Identifier: MIT */
#pragma once

#include <errno.h>

#include "lib/civic-auto.h"

#define require(condition) ((condition) ? (void)0 : __builtin_trap())

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Whatever was accepted must be writable, and must read back without a warning or a loss. */
static inline void exercise(const civic_address *address)
{
	AUTO(civic_options_free) civic_options *options = civic_options_new();
	AUTO(civic_report_free) civic_report *report = civic_report_new();
	AUTO(civic_address_free) civic_address *from_option = NULL, *from_xml = NULL;
	AUTO_FREE char *text = NULL, *xml = NULL;
	AUTO_FREE uint8_t *payload = NULL;
	size_t size, count = 0;

	civic_options_set_all_languages(options, true);
	require(civic_address_format(address, options, &text) == 0);
	int r = civic_pidf_write(address, NULL, options, 0, &xml);
	require(r == 0 || r == -E2BIG);
	if (r < 0 || strlen(xml) > CIVIC_MAX_XML ||
	    civic_address_encode(address, &payload, &size, NULL) < 0)
		return;

	require(civic_address_from_xml(&from_xml, xml, strlen(xml), report) == 0);
	require(civic_report_count(report) == 0);
	require(civic_address_decode(&from_option, payload, size, CIVIC_KEEP_UNKNOWN, report) == 0);
	require(civic_report_count(report) == 0);

	while (civic_address_element(address, count))
		count++;
	require(!civic_address_element(from_xml, count) &&
		!civic_address_element(from_option, count));
	require(count == 0 || (civic_address_element(from_xml, count - 1) &&
			       civic_address_element(from_option, count - 1)));
}
