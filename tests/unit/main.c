/* SPDX-License-Identifier: MIT */
#include <stdio.h>

#include "tests/unit/unit.h"

const char *outline(const civic_address *address, const civic_options *options)
{
	static char text[65536];
	AUTO_FREE const civic_element **elements = NULL;
	FILE *out = fmemopen(text, sizeof(text), "w");

	ck_assert_int_eq(civic_address_select(address, options, &elements), 0);
	fputs(civic_address_country(address), out);
	for (const civic_element **e = elements; *e; e++) {
		fputc(' ', out);
		if (!streq(civic_element_namespace(*e), CIVIC_NS_BASE))
			fprintf(out, "{%s}", civic_element_namespace(*e));
		fputs(civic_element_name(*e), out);
		if (*civic_element_language(*e))
			fprintf(out, "[%s]", civic_element_language(*e));
		fprintf(out, "=%s", civic_element_value(*e));
	}
	ck_assert_int_eq(fclose(out), 0);
	return text;
}

int main(void)
{
	static const struct {
		const char *name;
		void (*add)(TCase *tests);
	} cases[] = {
		{ "decode", add_decode_tests },
		{ "xml", add_xml_tests },
		{ "output", add_output_tests },
		{ "geo", add_geo_tests },
		{ "record", add_record_tests },
		{ "round-trip", add_round_trip_tests },
		{ "choice", add_choice_tests },
		{ "dhcp", add_dhcp_tests },
		{ "site", add_site_tests },
		{ "arbiter", add_arbiter_tests },
		{ "lldp", add_lldp_tests },
		{ "agreement", add_agreement_tests },
		{ "remembered", add_remembered_tests },
	};
	Suite *suite = suite_create("civicd");

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		TCase *tests = tcase_create(cases[i].name);

		tcase_set_timeout(tests, 120);
		cases[i].add(tests);
		suite_add_tcase(suite, tests);
	}

	SRunner *runner = srunner_create(suite);
	srunner_run_all(runner, CK_ENV);
	int failed = srunner_ntests_failed(runner);
	srunner_free(runner);
	return failed > 0;
}
