/* SPDX-License-Identifier: MIT */
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	AUTO(civic_report_free) civic_report *report = civic_report_new();
	AUTO(civic_address_free) civic_address *address = NULL;
	AUTO(civic_lost_free) civic_lost *response = NULL;

	if (civic_address_from_xml(&address, (const char *)data, size, report) == 0)
		exercise(address);
	else
		require(civic_report_is_error(report, civic_report_count(report) - 1));

	if (civic_lost_read(&response, (const char *)data, size, report) == 0)
		require(civic_lost_failed(response) || civic_lost_redirect(response) ||
			civic_lost_mapping_name(response, 0));
	return 0;
}
