/* SPDX-License-Identifier: MIT */
#include "daemon/publish/nmea.h"

#include <math.h>
#include <stdio.h>

/* NMEA has no accuracy; GeoClue guesses one from the HDOP. This is the first that does not flatter.
 */
static const char *dilution_for(double metres)
{
	if (metres <= 1)
		return "2.0";
	if (metres <= 3)
		return "5.0";
	if (metres <= 50)
		return "10.0";
	return metres <= 100 ? "20.0" : "99.9";
}

/* Degrees and minutes. Rounded as a whole, so that the minutes never read 60. */
static void format_angle(char text[32], double degrees, int width, const char *hemispheres)
{
	unsigned long long micro = (unsigned long long)llround(fabs(degrees) * 60e6);

	snprintf(text, 32, "%0*u%02u.%06u,%c", width, (unsigned)(micro / 60000000 % 1000),
		 (unsigned)(micro / 1000000 % 60), (unsigned)(micro % 1000000),
		 hemispheres[degrees < 0]);
}

void nmea_write(char sentence[NMEA_SIZE], const civic_geo *geo, uint64_t now)
{
	unsigned second = (unsigned)(now / USEC_PER_SEC % 86400);
	char latitude[32] = ",", longitude[32] = ",", altitude[16] = "";
	uint8_t checksum = 0;

	if (geo) {
		format_angle(latitude, civic_geo_latitude(geo), 2, "NS");
		format_angle(longitude, civic_geo_longitude(geo), 3, "EW");
		if (!isnan(civic_geo_altitude(geo)))
			snprintf(altitude, sizeof(altitude), "%.1f", civic_geo_altitude(geo));
	}

	int length =
		snprintf(sentence, NMEA_SIZE, "$GPGGA,%02u%02u%02u,%s,%s,%d,00,%s,%s,M,,M,,",
			 second / 3600, second / 60 % 60, second % 60, latitude, longitude,
			 geo != NULL, geo ? dilution_for(civic_geo_accuracy(geo)) : "", altitude);
	for (int i = 1; i < length; i++)
		checksum ^= (uint8_t)sentence[i];
	snprintf(sentence + length, NMEA_SIZE - (size_t)length, "*%02X\r\n", checksum);
}
