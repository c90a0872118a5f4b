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
	{ "NO", "PN=1", "NO" },
};

START_TEST(as_a_person_would_write_it)
{
	AUTO(civic_address_free) civic_address *address = build(written[_i][0], written[_i][1]);
	AUTO_FREE char *text = NULL;

	ck_assert_int_eq(civic_address_format(address, NULL, &text), 0);
	ck_assert_str_eq(text, written[_i][2]);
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

void add_output_tests(TCase *tests)
{
	tcase_add_loop_test(tests, as_a_person_would_write_it, 0, COUNT_OF(written));
	tcase_add_loop_test(tests, each_element_comes_in_its_best_language, 0,
			    COUNT_OF(preferences));
	tcase_add_test(tests, a_child_without_language_does_not_inherit_one);
	tcase_add_test(tests, all_languages_cannot_square_the_output);
	tcase_add_test(tests, the_envelope_has_its_times);
	tcase_add_test(tests, nothing_injects_a_sip_header_or_part);
}
