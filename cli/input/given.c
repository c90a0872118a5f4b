/* SPDX-License-Identifier: MIT */
#include "cli/input/given.h"

#include "cli/input/paste-options.h"

void place_clear(struct place *place)
{
	civic_address_free(place->address);
	civic_geo_free(place->geo);
	bytes_clear(&place->payload);
	civic_report_free(place->report);
}

int place_set_geo(struct place *place, const uint8_t payload[CIVIC_GEO_SIZE], civic_report *report)
{
	int r = civic_geo_decode(&place->geo, GEOLOC_OPTION, payload, CIVIC_GEO_SIZE, report);

	return r < 0 ? r : bytes_set(&place->payload, payload, CIVIC_GEO_SIZE);
}
