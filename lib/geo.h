/* SPDX-License-Identifier: MIT */
#pragma once

#include "lib/civic-auto.h"

/* NAN stands for what is unknown. A longitude's bounds may lie past ±180. */
struct axis {
	double value, low, high;
};

struct civic_geo {
	struct axis latitude, longitude, altitude;
	double floor;
	bool nad83;
};
