/* SPDX-License-Identifier: MIT */
#include <stdio.h>

#include "tests/unit/unit.h"

/* From "RD=Main|HNO=5", where a name may be followed by "/language". */
static civic_address *build(const char *country, const char *pairs)
{
	AUTO_FREE char *copy = strdup(pairs);
	civic_address *address;

	ck_assert_int_eq(civic_address_new(&address, country, NULL), 0);
	for (char *rest = copy, *value; (value = strsep(&rest, "|"));) {
		char *language = strsep(&value, "=");
		const civic_kind *kind = civic_kind_find(strsep(&language, "/"));

		ck_assert_int_eq(civic_address_add(address, civic_kind_namespace(kind),
						   civic_kind_name(kind), language, value, NULL),
				 0);
	}
	return address;
}

static const char *const written[][3] = {
	{ "US", "A1=NV|A3=Reno|PRD=N|RD=Center|STS=St|HNO=1|PC=89501|FLR=3",
	  "Floor 3, 1 N Center St, Reno, NV 89501, US" },
	{ "DE", "A3=Köln|A6=Domplatz|HNO=4|HNS=b|PC=50667", "Domplatz 4b, 50667 Köln, DE" },
	{ "FR", "A3=Lyon|STP=rue|STPS=de la|RD=Charité|HNO=9|HNS=bis|PC=69002",
	  "9 bis rue de la Charité, 69002 Lyon, FR" },
	{ "US", "RD=Elm|HNP=A|HNO=12|HNS=1/2|UNIT=Suite 7", "Suite 7, A12 1/2 Elm, US" },
	{ "AU", "RD=High|RDBR=Low Lane|HNO=2", "2 Low Lane, High, AU" },
	{ "JP", "A1=東京都|A3=港区|A5=芝公園|HNO=4-2-8|PC=105-0011",
	  "105-0011, 東京都 港区 芝公園 4-2-8, JP" },
	{ "NO", "PN=1", "Pole 1, NO" },
	{ "US", "A1=OR|RD=Highway 99|MP=41.5|PN=Pole 7",
	  "Highway 99, Milepost 41.5, Pole 7, OR, US" },
	{ "US", "HNO=350|RD=5th|STS=Ave|FLR=3rd Floor|ROOM=C 14|BLD=Mill House",
	  "Mill House, 3rd Floor, Room C 14, 350 5th Ave, US" },
	{ "US", "HNP=194|HNO=03|RD=50|STS=Ave|A3=Elk|PCN=ELK", "194-03, 50 Ave, Elk, US" },
	{ "CA", "A1=QC|A3=Laval|RD=Cartier|STS=boulevard|HNO=8|PC=H7N 1A1",
	  "8 boulevard Cartier, Laval, QC H7N 1A1, CA" },
	{ "CA", "A1=ON|RD=Bank|STS=Avenue|HNO=8", "8 Bank Avenue, ON, CA" },
	{ "GB", "A3=Little Wex|PCN=WEXCOMBE|RD=Tanner|STS=Lane|HNO=14|UNIT=Flat 2|PC=EX9 1ZZ",
	  "Flat 2, 14 Tanner Lane, Little Wex, WEXCOMBE, EX9 1ZZ, GB" },
	{ "AU", "RD=Heron|STS=Highway|RDSEC=14|HNO=15", "15 Heron Highway, Section 14, AU" },
	{ "DE", "A3=Au|PCN=Ried|RD=B 7|HNO=4|PC=99099|FLR=2. OG",
	  "2. OG, B 7, 4, Au, 99099 Ried, DE" },
	{ "AT", "A3=Wien|RD=Ring|HNO=;13;A;-;13;C;;;;;;;;;;5;|PC=1090",
	  "Ring 13A-13C/5, 1090 Wien, AT" },
	{ "CH", "RD=du Lac|STS=Avenue|HNO=3|FLR=2e ÉTAGE", "2e ÉTAGE, Avenue du Lac 3, CH" },
	{ "CH", "RD=Berner|STS=Strasse|HNO=3", "Berner Strasse 3, CH" },
	{ "FR", "A6=DES TILLEULS|STS=RUE|HNO=9", "9 RUE DES TILLEULS, FR" },
	{ "NL", "A3=Veld|RD=Dijk|HNO=12|HNS=2|PC=9999 ZZ", "Dijk 12-2, 9999 ZZ Veld, NL" },
	{ "SE", "A3=Lund|RD=Storgatan|HNO=1|POBOX=Box 5|PC=222 22",
	  "Storgatan 1, Box 5, 222 22 Lund, SE" },
	{ "IT", "A3=Roma|RD=Appia|STS=Via|HNO=12|PC=00179", "Via Appia 12, 00179 Roma, IT" },
	{ "ES", "A3=Soria|RD=Mayor|STS=Calle|HNO=12|PC=42001", "Calle Mayor, 12, 42001 Soria, ES" },
	{ "BR", "A1=GO|A3=Anápolis|A4=Centro|STP=Rua|RD=7|HNO=120|PC=75000-000",
	  "Rua 7, 120, Centro, Anápolis, GO, 75000-000, BR" },
	{ "JP", "A1=Tokyo|A3=Aoba-ku|A4=Wakakusa|A5=2|A6=8|HNO=1|PC=199-0001",
	  "2-8-1 Wakakusa, Aoba-ku, Tokyo 199-0001, JP" },
	{ "JP", "A3=Minato|A5=Shibakoen|HNO=4-2-8", "4-2-8 Shibakoen, Minato, JP" },
	{ "JP", "A1=13|A3=港区|A4=芝|A5=2|A6=8|HNO=1|FLR=3階", "13 港区 芝 2-8-1, 3階, JP" },
	{ "JP", "A3=青葉区|A5=若草|A6=二丁目|HNO=8番1号", "青葉区 若草 二丁目 8番1号, JP" },
	{ "JP", "A3=青葉区|A5=若草|RD=２丁目|HNO=8|FLR=B1F", "青葉区 若草 ２丁目 8, B1F, JP" },
	{ "JP", "A3=青葉区|A4=若草|A5=二丁目|A6=８番|HNO=1号", "青葉区 若草 二丁目 ８番 1号, JP" },
	{ "DE", "BLD=Hauptgebäude|FLR=Dachgeschoss|ROOM=Hörsaal 2|SEAT=Arbeitsplatz 4",
	  "Hauptgebäude, Dachgeschoss, Hörsaal 2, Arbeitsplatz 4, DE" },
	{ "NL", "BLD=Hoofdgebouw|ROOM=Vergaderzaal", "Hoofdgebouw, Vergaderzaal, NL" },
	{ "US", "BLD=Warehouse 2|FLR=F|ROOM=Boardroom", "Warehouse 2, Floor F, Boardroom, US" },
	{ "US", "BLD=Bauer|ROOM=Forum", "Building Bauer, Room Forum, US" },
	{ "CN", "A1=浙江省|A3=杭州市|RD=文一|STS=路|HNO=9号", "浙江省 杭州市 文一 路 9号, CN" },
	{ "KR", "A1=Seoul|A4=Jung-gu|RD=Sejong-daero|HNO=110|PC=04524",
	  "110 Sejong-daero, Jung-gu, Seoul 04524, KR" },
};

START_TEST(as_a_person_would_write_it)
{
	AUTO(civic_address_free) civic_address *address = build(written[_i][0], written[_i][1]);
	AUTO_FREE char *text = NULL;

	ck_assert_int_eq(civic_address_format(address, NULL, &text), 0);
	ck_assert_str_eq(text, written[_i][2]);
}
END_TEST

static const char *const countries[] = { "US", "CA", "GB", "AU", "DE", "AT", "CH", "FR", "NL",
					 "SE", "IT", "ES", "BR", "JP", "CN", "KR", "ZW" };
static const char *const nena_names[] = { "PCE",     "DT",   "HNC",          "SITE",
					  "SUBSITE", "WING", "UNIT_PRETYPE", "UNIT_VALUE",
					  "SECTION", "ROW" };

/* Each value holds a number of its own, which has to come out once, and apart from the others. */
START_TEST(every_element_appears_and_no_numbers_touch)
{
	static const char *const shapes[] = { "%d", "%d", "%d", "Elm %d", "%d Elm", "東%d" };
	unsigned seed = 5139 + _i;

	for (int round = 0; round < 200; round++) {
		AUTO(civic_address_free) civic_address *address = NULL;
		AUTO_FREE char *text = NULL;
		int count = 0, rarity = 1 + round % 8;
		char value[16];

		ck_assert_int_eq(civic_address_new(&address, countries[_i], NULL), 0);
		for (size_t i = 0, nena = 0; nena < COUNT_OF(nena_names); i++) {
			const civic_kind *kind = civic_kind_at(i);
			const char *name = kind ? civic_kind_name(kind) : nena_names[nena++];

			if (ONE_OF(name, "PLC", "ADDCODE") || rand_r(&seed) % rarity != 0)
				continue;
			snprintf(value, sizeof(value), shapes[rand_r(&seed) % (5 + round % 2)],
				 100 + count++);
			civic_address_add(address,
					  kind ? civic_kind_namespace(kind)
					       : "urn:nena:xml:ns:pidf:nenaCivicAddr2",
					  name, NULL, value, NULL);
		}
		ck_assert_int_eq(civic_address_format(address, NULL, &text), 0);

		bool sound = true;
		for (int i = 0; i < count; i++) {
			snprintf(value, sizeof(value), "%d", 100 + i);

			const char *at = strstr(text, value);
			sound = sound && at && !strstr(at + 1, value) && !is_digit(at[3]) &&
				!(at[3] == ' ' && is_digit(at[4]));
		}
		ck_assert_msg(sound, "of %d values: %s", count, text);
	}
}
END_TEST

static const char *const preferences[][3] = {
	{ "sv", "fi", "CN A1[en-US]=d A3[zh-Hans]=a HNO[zh-Hans]=1" },
	{ "zh-Hant-TW", "en", "CN A1[en-US]=d A3[zh-Hant]=b HNO[zh-Hans]=1" },
	{ "sv", "EN_gb", "CN A1[en-US]=d A3[en-GB]=e HNO[zh-Hans]=1" },
	{ "en", "zh", "CN A1[en-US]=d A3[en-US]=c HNO[zh-Hans]=1" },
};

START_TEST(each_element_comes_in_its_best_language)
{
	AUTO(civic_address_free)
	civic_address *address = build(
		"CN", "A3/zh-Hans=a|HNO/zh-Hans=1|A3/zh-Hant=b|A3/en-US=c|A1/en-US=d|A3/en-GB=e");
	AUTO(civic_options_free) civic_options *options = civic_options_new();

	civic_options_add_language(options, preferences[_i][0]);
	civic_options_add_language(options, preferences[_i][1]);
	ck_assert_str_eq(outline(address, options), preferences[_i][2]);
}
END_TEST

START_TEST(a_child_without_language_does_not_inherit_one)
{
	AUTO(civic_address_free)
	civic_address *address = build("NO", "A3/nb=<&>|HNO=1|PLC/en=port");
	AUTO_FREE char *xml = NULL;

	ck_assert_int_eq(civic_address_to_xml(address, NULL, &xml), 0);
	ck_assert_str_eq(xml, "<civicAddress xmlns=\"" CIVIC_NS_BASE "\" xml:lang=\"nb\">\n"
			      " <country>NO</country>\n <A3>&lt;&amp;&gt;</A3>\n"
			      " <HNO xml:lang=\"\">1</HNO>\n <PLC>port</PLC>\n</civicAddress>\n");
}
END_TEST

START_TEST(all_languages_cannot_square_the_output)
{
	AUTO(civic_address_free) civic_address *address = build("NO", "A3=a");
	AUTO(civic_options_free) civic_options *options = civic_options_new();
	AUTO_FREE char *xml = NULL;
	char name[16];

	for (int i = 0; i < 300; i++) {
		snprintf(name, sizeof(name), "x-%d", i);
		ck_assert_int_eq(civic_address_add(address, "u:x", name, name, "v", NULL), 0);
	}
	civic_options_set_all_languages(options, true);
	ck_assert_int_eq(civic_address_to_xml(address, options, &xml), -E2BIG);
	ck_assert_int_eq(civic_address_to_xml(address, NULL, &xml), 0);
}
END_TEST

START_TEST(the_envelope_has_its_times)
{
	AUTO(civic_address_free) civic_address *address = build("NO", "A3=a");
	AUTO_FREE char *xml = NULL;

	ck_assert_int_eq(civic_pidf_write(NULL, NULL, NULL, 0, &xml), -EINVAL);
	ck_assert_int_eq(civic_pidf_write(address, NULL, NULL, UINT64_MAX, &xml), -EINVAL);
	ck_assert_int_eq(civic_pidf_write(address, NULL, NULL, 1000000000000042, &xml), 0);
	assert_contains(xml, "<timestamp>2001-09-09T01:46:40.000042Z<");
	assert_contains(xml, "<gbp:retention-expiry>2001-09-10T01:46:40.000042Z<");
}
END_TEST

START_TEST(nothing_injects_a_sip_header_or_part)
{
	static const char *const bad_ids[] = {
		"", "a", "@b", "a@", "a@b@c", "a@b>", "a@b\r\nVia: x"
	};
	AUTO_FREE char *header = NULL, *part = NULL;

	for (size_t i = 0; i < COUNT_OF(bad_ids); i++) {
		ck_assert_int_eq(civic_sip_geolocation(bad_ids[i], &header), -EINVAL);
		ck_assert_int_eq(civic_sip_body_part(bad_ids[i], "<a/>", &part), -EINVAL);
	}
	ck_assert_int_eq(civic_sip_body_part("a@b", "<a/>\n--boundary\n", &part), -EINVAL);

	ck_assert_int_eq(civic_sip_geolocation("a@b", &header), 0);
	ck_assert_int_eq(civic_sip_body_part("a@b", "<a>\n</a>\r\n", &part), 0);
	ck_assert_str_eq(header, "<cid:a@b>");
	ck_assert_str_eq(
		part,
		"Content-Type: application/pidf+xml\r\nContent-ID: <a@b>\r\n\r\n<a>\r\n</a>\r\n");
}
END_TEST

enum shortcoming {
	SOUND = CIVIC_CODE_NONE,
	INCOMPLETE = CIVIC_CODE_INCOMPLETE,
	NUMBER = CIVIC_CODE_HOUSE_NUMBER
};
static const struct {
	const char *country, *pairs;
	enum shortcoming expected;
} checked[] = {
	{ "US", "FLR=2", INCOMPLETE },
	{ "US", "A1=NV|RD=Elm|HNO=1", INCOMPLETE },
	{ "US", "A3=Reno|A4=Midtown|HNO=1|ROOM=2|NAM=Acme|POBOX=7", INCOMPLETE },
	{ "US", "A3=Reno|PN=", INCOMPLETE },
	{ "US", "PC=89501|A6=Elm", SOUND },
	{ "US", "PCN=Reno|BLD=7", SOUND },
	{ "US", "A3/en=Reno|LMK/es=Arco", SOUND },
	{ "US", "A3=Reno|MP=12", SOUND },
	{ "CZ", "A3=Lhota|A4=Dolní|HNO=12", SOUND },
	{ "JP", "A2=港区|A5=芝公園|HNO=4-2-8", SOUND },
	{ "HK", "RD=Nathan Road|HNO=1", SOUND },
	{ "US", "A3=Reno|RD=418 Alder Mill Rd", NUMBER },
	{ "US", "A3=Reno|A6=12B, Elm St", NUMBER },
	{ "US", "A3=Reno|RD=418 Elm|HNO=418", NUMBER },
	{ "US", "A3=Reno|RD=350 5th Avenue", NUMBER },
	{ "US", "A3=Reno|RD=1200 Highway 99", NUMBER },
	{ "DE", "A3=Au|RD=Mühlweg 4a", NUMBER },
	{ "DE", "A3=Au|RD=Straße des 17. Juni 135", NUMBER },
	{ "ES", "A3=Soria|RD=Calle Mayor, 12-14", NUMBER },
	{ "US", "A3=Reno|RD=5th Avenue", SOUND },
	{ "US", "A3=Reno|RD=8 Mile Road", SOUND },
	{ "US", "A3=Reno|RD=County Road 12", SOUND },
	{ "US", "A3=Reno|RD=100 North|HNO=7", SOUND },
	{ "CA", "A3=Edmonton|RD=104 Street NW", SOUND },
	{ "CO", "A3=Cali|RD=Calle 8", SOUND },
	{ "DE", "A3=Au|RD=B 7", SOUND },
	{ "FR", "A3=Lyon|RD=rue du 8 Mai 1945", SOUND },
};

START_TEST(whether_somebody_could_be_sent)
{
	AUTO(civic_address_free)
	civic_address *address = build(checked[_i].country, checked[_i].pairs);
	AUTO(civic_report_free) civic_report *report = civic_report_new();

	ck_assert_int_eq(civic_address_check(address, report), 0);
	ck_assert_int_eq(civic_report_code(report, 0), checked[_i].expected);
	ck_assert_uint_eq(civic_report_count(report), checked[_i].expected != SOUND);
	ck_assert_int_eq(civic_address_is_complete(address), checked[_i].expected != INCOMPLETE);
}
END_TEST

#define TEN "ääääääääää"
static const char *const filled[][2] = {
	{ "SEAT=4|BLD=Mill House|UNIT=Suite 7|FLR=2|ROOM=214",
	  "Room 214, Floor 2, Suite 7, Mill House, Seat 4" },
	{ "BLD=" TEN TEN TEN TEN "x|ROOM=214", "Room 214, Building " TEN TEN TEN TEN "x" },
	{ "BLD=" TEN TEN TEN TEN "xx|ROOM=214|SEAT=<4>", "Room 214, Seat <4>" },
	{ "LOC=By the stairs|ROOM=214", "By the stairs" },
	{ "RD=Elm|PN=7", NULL },
};

START_TEST(loc_repeats_what_fits_and_nothing_else_changes)
{
	AUTO(civic_address_free) civic_address *address = build("US", filled[_i][0]), *read = NULL;
	AUTO(civic_options_free) civic_options *options = civic_options_new();
	AUTO(civic_report_free) civic_report *report = civic_report_new();
	AUTO_FREE char *xml = NULL, *found = NULL;

	civic_options_set_fill_loc(options, true);
	ck_assert_int_eq(civic_pidf_write(address, NULL, options, 0, &xml), 0);
	ck_assert_int_eq(civic_address_from_xml(&read, xml, strlen(xml), report), 0);
	ck_assert_uint_eq(civic_report_count(report), 0);

	found = strdup(outline(read, NULL));
	if (filled[_i][1])
		civic_address_add(address, CIVIC_NS_BASE, "LOC", NULL, filled[_i][1], NULL);
	ck_assert_str_eq(found, outline(address, NULL));
}
END_TEST

/* Latitude 59.9 and longitude 10.7 to 9 bits, which is to a whole degree. */
START_TEST(a_point_is_the_centre_of_the_region)
{
	AUTO(civic_options_free) civic_options *options = civic_options_new();
	AUTO(civic_geo_free) civic_geo *geo = NULL;
	AUTO_FREE char *xml = NULL;

	ck_assert_int_eq(
		civic_geo_decode(&geo, 123,
				 BYTES("\x24\x77\xcc\xcc\xcd\x24\x15\x66\x66\x66\0\0\0\0\0\1"),
				 NULL),
		0);
	civic_options_set_point(options, true);
	ck_assert_int_eq(civic_pidf_write(NULL, geo, options, 0, &xml), 0);
	assert_contains(xml, "<gml:pos>59.5 10.5</gml:pos>");
}
END_TEST

static const char *const orders[][2] = {
	{ "US", "UNIT HNO RD A3 A1 PC " },
	{ "DE", "UNIT RD HNO PC A3 A1 " },
	{ "FR", "UNIT HNO RD PC A3 A1 " },
};

START_TEST(a_form_follows_the_country)
{
	const civic_kind *kind;
	char order[64] = "", *end = order;

	for (size_t i = 0; (kind = civic_kind_written_at(orders[_i][0], i)); i++)
		if (ONE_OF(civic_kind_name(kind), "A1", "A3", "PC", "RD", "HNO", "UNIT"))
			end = stpcpy(stpcpy(end, civic_kind_name(kind)), " ");
	ck_assert_str_eq(order, orders[_i][1]);
}
END_TEST

void add_output_tests(TCase *tests)
{
	tcase_add_loop_test(tests, whether_somebody_could_be_sent, 0, COUNT_OF(checked));
	tcase_add_loop_test(tests, loc_repeats_what_fits_and_nothing_else_changes, 0,
			    COUNT_OF(filled));
	tcase_add_test(tests, a_point_is_the_centre_of_the_region);
	tcase_add_loop_test(tests, a_form_follows_the_country, 0, COUNT_OF(orders));
	tcase_add_loop_test(tests, as_a_person_would_write_it, 0, COUNT_OF(written));
	tcase_add_loop_test(tests, every_element_appears_and_no_numbers_touch, 0,
			    COUNT_OF(countries));
	tcase_add_loop_test(tests, each_element_comes_in_its_best_language, 0,
			    COUNT_OF(preferences));
	tcase_add_test(tests, a_child_without_language_does_not_inherit_one);
	tcase_add_test(tests, all_languages_cannot_square_the_output);
	tcase_add_test(tests, the_envelope_has_its_times);
	tcase_add_test(tests, nothing_injects_a_sip_header_or_part);
}
