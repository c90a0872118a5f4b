/* SPDX-License-Identifier: MIT */
#include "cli/input/given.h"

void place_clear(struct place *place)
{
	civic_address_free(place->address);
	civic_geo_free(place->geo);
	bytes_clear(&place->payload);
	civic_report_free(place->report);
}
