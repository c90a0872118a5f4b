/* SPDX-License-Identifier: MIT */
#pragma once

#include "lib/civic-auto.h"

#define NMEA_SIZE 128

/* Writes a GGA sentence for geo, or one that says "no fix" for NULL. now is Unix time. */
void nmea_write(char sentence[NMEA_SIZE], const civic_geo *geo, uint64_t now);
