/* SPDX-License-Identifier: MIT */
#include <math.h>

#include "common/bytes.h"
#include "daemon/publish/nmea.h"
#include "tests/unit/unit.h"

static const struct row {
	unsigned option;
	const char *hex, *shape, *system, *numbers;
	size_t warnings;
} rows[] = {
	/* WGS84, no altitude */
	{ 144, "48150000004bd7800000000000000041", "<gml:Polygon", "EPSG::4326",
	  ">10.4990234375 -20.2509765625 10.4990234375 -20.2490234375 ", 0 },
	/* unknown uncertainty */
	{ 63, "481500000003d7800000000000000041", "<gml:Point", "EPSG::4326", ">10.5 -20.25<", 0 },
	/* a point with altitude */
	{ 144, "00150000004bd780000013fffffc8041", "<gml:Point", "EPSG::4979", ">10.5 -20.25 -3.5<",
	  0 },
	/* altitude of unknown uncertainty */
	{ 144, "48150000004bd7800000100000070041", "<gml:Polygon", "EPSG::4979",
	  " -20.2509765625 7<", 0 },
	/* altitude 7 m, give or take 4 */
	{ 144, "48150000004bd780000014c000070041", "<gs:Prism", "EPSG::4979", "9001\">8<", 0 },
	/* half a floor below ground */
	{ 144, "48150000004bd780000024ffffff8041", "<gml:Polygon", "EPSG::4326", "<FLR>-0.5<", 0 },
	/* option 123 without altitude resolution */
	{ 123, "48150000004bd7800000100000070001", "<gml:Polygon", "EPSG::4326",
	  ">10.5 -20.25 10.5 -20.248046875 ", 0 },
	/* bounds clamp at the pole and wrap at the date line */
	{ 144, "24b40000002568000000000000000041", "<gml:Polygon", "EPSG::4326",
	  ">89.5 179.5 89.5 -179.5 90 -179.5 ", 0 },
	/* NAD83 drops the altitude */
	{ 144, "48150000004bd780000014c000070042", "<gml:Polygon", "EPSG::4269", " -20.2509765625<",
	  1 },
	/* an unknown datum */
	{ 144, "48150000004bd7800000000000000047", "<gml:Polygon", "EPSG::4326", " -20.2509765625<",
	  1 },
	/* version 0 */
	{ 144, "48150000004bd7800000000000000001", "<gml:Point", "EPSG::4326", ">10.5 -20.25<", 1 },
	/* a reserved uncertainty */
	{ 144, "8c150000004bd7800000000000000041", "<gml:Point", "EPSG::4326", ">10.5 -20.25<", 1 },
};

static int decode(civic_geo **geo, unsigned option, const char *hex, civic_report *report)
{
	AUTO_BYTES struct bytes payload = { 0 };

	ck_assert_int_eq(bytes_from_hex(&payload, hex), 0);
	return civic_geo_decode(geo, option, payload.data, payload.size, report);
}

START_TEST(shapes)
{
	const struct row *row = &rows[_i];
	AUTO(civic_report_free) civic_report *report = civic_report_new();
	AUTO(civic_geo_free) civic_geo *geo = NULL;
	AUTO_FREE char *xml = NULL;

	ck_assert_int_eq(decode(&geo, row->option, row->hex, report), 0);
	ck_assert_int_eq(civic_pidf_write(NULL, geo, NULL, 0, &xml), 0);
	assert_contains(xml, row->shape);
	assert_contains(xml, row->system);
	assert_contains(xml, row->numbers);
	ck_assert_uint_eq(civic_report_count(report), row->warnings);
	ck_assert(!isnan(civic_geo_accuracy(geo)) == !streq(row->shape, "<gml:Point"));
}
END_TEST

START_TEST(no_place_at_all)
{
	civic_geo *geo = NULL;

	ck_assert_int_eq(decode(&geo, 144, "48b60000004bd7800000000000000041", NULL),
			 -EBADMSG); /* 91 N */
	ck_assert_int_eq(decode(&geo, 144, "48150000004a96000000000000000041", NULL),
			 -EBADMSG); /* 181 W */
	ck_assert_int_eq(decode(&geo, 123, "00000000000000000000000000000000", NULL), -EBADMSG);
	ck_assert_int_eq(decode(&geo, 144, "48", NULL), -EBADMSG);
	ck_assert_int_eq(decode(&geo, 99, rows[0].hex, NULL), -EINVAL);
	ck_assert_ptr_null(geo);
}
END_TEST

START_TEST(encoding_never_claims_more_accuracy)
{
	unsigned short seed[3] = { 6225 };

	for (int i = 0; i < 2000; i++) {
		double latitude = erand48(seed) * 170 - 85, longitude = erand48(seed) * 360 - 180;
		double accuracy = pow(10, erand48(seed) * 5 - 1);
		AUTO(civic_geo_free) civic_geo *geo = NULL;
		uint8_t payload[CIVIC_GEO_SIZE];

		ck_assert_int_eq(
			civic_geo_encode(payload, latitude, longitude, accuracy, -12.5, NAN, NULL),
			0);
		ck_assert_int_eq(civic_geo_decode(&geo, 144, payload, sizeof(payload), NULL), 0);
		ck_assert_double_eq_tol(civic_geo_latitude(geo), latitude, 2e-8);
		ck_assert_double_eq_tol(civic_geo_longitude(geo), longitude, 2e-8);
		ck_assert_double_eq(civic_geo_altitude(geo), -12.5);
		ck_assert(civic_geo_accuracy(geo) >= accuracy &&
			  civic_geo_accuracy(geo) <= 3 * accuracy);
	}
}
END_TEST

START_TEST(coordinates_come_back_from_xml_bit_for_bit)
{
	unsigned short seed[3] = { 5491 };

	for (int i = 0; i < 500; i++) {
		double latitude = erand48(seed) * 170 - 85;
		double longitude = i % 10 ? erand48(seed) * 360 - 180 : 179.99999;
		double accuracy = i % 7 ? pow(10, erand48(seed) * 7 - 2) : NAN;
		uint8_t payload[CIVIC_GEO_SIZE], again[CIVIC_GEO_SIZE];
		AUTO(civic_report_free) civic_report *report = civic_report_new();
		AUTO(civic_geo_free) civic_geo *geo = NULL;
		AUTO_FREE char *xml = NULL;
		civic_address *address;

		civic_geo_encode(payload, latitude, longitude, accuracy, i % 3 == 1 ? -12.5 : NAN,
				 i % 3 == 2 ? 4 : NAN, NULL);
		ck_assert_int_eq(civic_geo_decode(&geo, 144, payload, sizeof(payload), NULL), 0);
		ck_assert_int_eq(civic_pidf_write(NULL, geo, NULL, 0, &xml), 0);
		ck_assert_int_eq(civic_pidf_read(&address, again, xml, strlen(xml), report), 0);
		ck_assert(!address && civic_report_count(report) == 0);
		ck_assert_mem_eq(again, payload, sizeof(payload));
	}
}
END_TEST

START_TEST(nmea_sentences)
{
	AUTO(civic_geo_free) civic_geo *geo = NULL;
	char sentence[NMEA_SIZE];

	ck_assert_int_eq(decode(&geo, 144, "541500000057d7800000100000070041", NULL), 0);
	nmea_write(sentence, geo, (86400 + 3723) * USEC_PER_SEC);
	ck_assert_str_eq(sentence,
			 "$GPGGA,010203,1030.000000,N,02015.000000,W,1,00,10.0,7.0,M,,M,,*7C\r\n");
	nmea_write(sentence, NULL, 0);
	ck_assert_str_eq(sentence, "$GPGGA,000000,,,,,0,00,,,M,,M,,*66\r\n");
}
END_TEST

void add_geo_tests(TCase *tests)
{
	tcase_add_loop_test(tests, shapes, 0, COUNT_OF(rows));
	tcase_add_test(tests, no_place_at_all);
	tcase_add_test(tests, encoding_never_claims_more_accuracy);
	tcase_add_test(tests, coordinates_come_back_from_xml_bit_for_bit);
	tcase_add_test(tests, nmea_sentences);
}
