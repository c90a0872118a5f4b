/* SPDX-License-Identifier: MIT */
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	AUTO(civic_report_free) civic_report *report = civic_report_new();
	AUTO(civic_address_free) civic_address *address = NULL;

	if (civic_address_decode(&address, data, size, CIVIC_KEEP_UNKNOWN, report) == 0)
		exercise(address);
	else
		require(civic_report_is_error(report, civic_report_count(report) - 1));

	for (unsigned option = 123; option <= 144; option += 144 - 123) {
		AUTO(civic_geo_free) civic_geo *geo = NULL;
		AUTO_FREE char *xml = NULL;

		if (civic_geo_decode(&geo, option, data, size, report) == 0)
			require(civic_pidf_write(NULL, geo, NULL, 0, &xml) == 0);
	}
	return 0;
}
