/* SPDX-License-Identifier: MIT */
/* What a host asks of a site table. tests/system/test_site.py covers the reading. */
#include "site/match.h"
#include "site/place.h"
#include "site/reader.h"
#include "tests/unit/unit.h"

#define SWITCH "00:00:5e:00:53:02"
#define GATEWAY "00:00:5e:00:53:01"

static const char site[] = "country=NOR\n"
			   "switch,port,bssid,subnet,gateway-mac,room,lat,lon,elin\n"
			   "00-00-5E-00-53-02,*,,,,3\n"
			   "0000.5e00.5302,Gi1/0/7,,192.0.2.0/24,,4,69.65,18.96,+47 776 00 000\n"
			   "Mill-SW,00005e-005377,,,,5\n"
			   ",,00:00:5e:00:53:1*,,,6\n"
			   ",,00:00:5e:00:53:17,,,7\n"
			   ",,,10.1.0.0/16," GATEWAY ",8\n"
			   ",,,10.1.2.0/23," GATEWAY ",9\n"
			   ",,,192.168.1.0/24,,10\n"
			   ",,,198.51.100.0/24,,11\n"
			   ",,,203.0.113.0/24,,12\n"
			   ",,,2001:DB8:0:1::/64,,13\n"
			   ",,,fd00::/8,,14\n"
			   ",,,0.0.0.0/1,,15\n";

static void refuse_errors(const struct site_fault *fault, UNUSED void *userdata)
{
	ck_assert_msg(!fault->is_error, "row %u: %s", fault->row, fault->message);
}

static struct site_table *load(const char *text, size_t stated_size, size_t slice)
{
	AUTO(site_reader_free) struct site_reader *reader = NULL;
	struct site_table *table;
	int r = site_reader_new(&reader, stated_size, refuse_errors, NULL);

	for (; r == 0 && *text; text += strnlen(text, slice))
		r = site_reader_feed(reader, (const uint8_t *)text, strnlen(text, slice));
	ck_assert_int_eq(r, 0);
	ck_assert_int_eq(site_reader_finish(reader, &table), 0);
	return table;
}

static const struct {
	struct site_sighting sighting;
	const char *addresses[2], *gateway;
	unsigned row, lacks_gateway, rival;
} cases[] = {
	{ { .chassis_id = SWITCH, .port_id = "gi1/0/7" }, { "198.51.100.9" }, .row = 4 },
	{ { .chassis_id = "0:0:5E:0:53:2", .port_id = "Gi1/0/70" }, { "198.51.100.9" }, .row = 3 },
	{ { SWITCH, "mill-sw", .port_id = "00:00:5e:00:53:77" }, .row = 5 },
	{ { "00:00:5e:00:53:03", "mill-sw", .port_id = "Gi1/0/7" }, .row = 0 },
	{ { .port_id = "Gi1/0/7" }, .row = 0 },
	{ { SWITCH, .port_id = "513", .port_description = "GigabitEthernet1/0/7" }, .row = 4 },
	{ { SWITCH, .port_id = "Gi1/0/8", .port_description = "Gi1/0/7" }, .row = 3 },
	{ { SWITCH, .port_id = "Te1/1/1", .port_description = "Gi1/0/7" }, .row = 3 },
	{ { SWITCH, .port_id = "00:00:5e:00:53:08", .port_description = "Gi1/0/7" }, .row = 4 },
	{ { .bssid = "00:00:5E:00:53:1F" }, { "198.51.100.9" }, .row = 6 },
	{ { .bssid = "00:00:5e:00:53:17" }, .row = 7 },
	{ { .bssid = "00:00:5e:00:53:27" }, .row = 0 },
	{ .addresses = { "10.1.3.255" }, GATEWAY, .row = 9 },
	{ .addresses = { "10.1.4.0" }, GATEWAY, .row = 8 },
	{ .addresses = { "10.1.4.0", "10.1.2.1" }, GATEWAY, .row = 9 },
	{ .addresses = { "10.1.2.1" }, "00:00:5e:00:53:99", .lacks_gateway = 15 },
	{ .addresses = { "192.168.1.5" }, GATEWAY, .lacks_gateway = 10 },
	{ .addresses = { "fd00::1" }, .lacks_gateway = 14 },
	{ .addresses = { "192.0.2.9" }, .row = 0 }, /* the port's row is not its subnet's */
	{ .addresses = { "2001:db8:0:1::9" }, GATEWAY, .row = 13 },
	{ .addresses = { "2001:db8:0:1::9", "198.51.100.9" }, .row = 11 },
	{ .addresses = { "198.51.100.8", "198.51.100.9" }, .row = 11 },
	{ .addresses = { "198.51.100.9", "203.0.113.9" }, .rival = 12 },
};

START_TEST(the_most_specific_row_wins)
{
	AUTO(site_table_free) struct site_table *table = load(site, sizeof(site), 1 + _i);
	struct site_sighting sighting = cases[_i].sighting;
	struct site_network networks[2];
	struct site_match match;

	sighting.networks = networks;
	for (size_t i = 0; i < 2 && cases[_i].addresses[i]; i++) {
		ck_assert(subnet_parse_address(&networks[i].address, cases[_i].addresses[i]));
		networks[sighting.network_count++].gateway_mac = cases[_i].gateway;
	}
	ck_assert_uint_eq(site_match(table, &sighting, &match) ? match.entry.row : 0,
			  cases[_i].row);
	if (cases[_i].row == 0) {
		ck_assert_uint_eq(match.lacks_gateway, cases[_i].lacks_gateway);
		ck_assert_uint_eq(match.rivals[1], cases[_i].rival);
	}
}
END_TEST

START_TEST(a_place_outlives_its_table)
{
	struct site_table *table = load(site, sizeof(site), sizeof(site));
	AUTO_SITE_PLACE struct site_place place = { 0 };
	struct site_match match;

	ck_assert(site_match(table, &cases[0].sighting, &match));
	ck_assert_int_eq(site_place_build(&place, table, &match.entry), 0);
	site_table_free(table);
	ck_assert_str_eq((char *)place.civic.data, "\2NO\34\0014");
	ck_assert_double_eq_tol(civic_geo_longitude(place.geo), 18.96, 1e-6);
	ck_assert_str_eq(place.elin, "+4777600000");
}
END_TEST

START_TEST(a_file_may_grow_while_it_is_read_but_not_past_the_limit)
{
	AUTO(site_reader_free) struct site_reader *reader = NULL;
	AUTO_FREE char *text = malloc(200000);
	char *end = stpcpy(text, "switch,port,country,room\n");
	struct site_match match;
	char port[16];

	for (int row = 2; row < 5000; row++)
		end += sprintf(end, SWITCH ",p%d,NO,%d\n", row, row);

	AUTO(site_table_free) struct site_table *table = load(text, 0, 1001);
	for (unsigned row = 2; row < 5000; row += 7) {
		sprintf(port, "p%u", row);
		ck_assert(site_match(table, &(struct site_sighting){ SWITCH, .port_id = port },
				     &match));
		ck_assert_uint_eq(match.entry.row, row);
	}
	ck_assert_int_eq(site_reader_new(&reader, SITE_MAX_SIZE + 1, refuse_errors, NULL), -EFBIG);
	ck_assert_int_eq(site_reader_new(&reader, 0, refuse_errors, NULL), 0);
	ck_assert_int_eq(site_reader_feed(reader, NULL, SITE_MAX_SIZE + 1), -EFBIG);
}
END_TEST

void add_site_tests(TCase *tests)
{
	tcase_add_loop_test(tests, the_most_specific_row_wins, 0, COUNT_OF(cases));
	tcase_add_test(tests, a_place_outlives_its_table);
	tcase_add_test(tests, a_file_may_grow_while_it_is_read_but_not_past_the_limit);
}
