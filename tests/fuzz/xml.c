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

	AUTO(civic_address_free) civic_address *beside = NULL;
	AUTO(civic_geo_free) civic_geo *geo = NULL;
	uint8_t coordinates[CIVIC_GEO_SIZE];
	if (civic_pidf_read(&beside, coordinates, (const char *)data, size, NULL) == 0)
		require(all_zero(coordinates, sizeof(coordinates))
				? beside != NULL
				: civic_geo_decode(&geo, 144, coordinates, sizeof(coordinates),
						   NULL) == 0);

	if (civic_lost_read(&response, (const char *)data, size, report) == 0)
		require(civic_lost_failed(response) || civic_lost_redirect(response) ||
			civic_lost_mapping_name(response, 0));
	return 0;
}
