/* SPDX-License-Identifier: MIT */
#pragma once

#include "lib/civic-auto.h"

#define METRES_PER_DEGREE 111320.0

/* NAN stands for what is unknown. A longitude's bounds may lie past ±180. */
struct axis {
	double value, low, high;
};

struct civic_geo {
	struct axis latitude, longitude, altitude;
	double floor;
	bool nad83;
};

double metres_per_degree_east(double latitude);
/* The middle of its region, without any extent. */
civic_geo geo_centre(const civic_geo *geo);
/* The payload of option 144, whose region holds that of geo. */
void geo_write(uint8_t payload[CIVIC_GEO_SIZE], const civic_geo *geo);
