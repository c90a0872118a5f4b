/* SPDX-License-Identifier: MIT */
/* Seeded by the loop index, so a failure can be run again. */
#include <stdio.h>

#include "tests/unit/unit.h"

#define MAX_FACTS 400
#define PICK(seed, list) (list)[(size_t)nrand48(seed) % COUNT_OF(list)]

/* The (namespace, name, language, value) of every element. */
struct facts {
	char lines[MAX_FACTS][400];
	size_t count;
};

static void add_fact(struct facts *facts, const char *ns, const char *name, const char *language,
		     const char *value)
{
	ck_assert_uint_lt(facts->count, MAX_FACTS);
	snprintf(facts->lines[facts->count++], sizeof(facts->lines[0]), "%s|%s|%s|%s", ns, name,
		 language, value);
}

static int compare_lines(const void *a, const void *b)
{
	return strcmp(a, b);
}

static void assert_facts(const civic_address *address, struct facts *expected)
{
	static struct facts found;
	const civic_element *e;

	for (found.count = 0; (e = civic_address_element(address, found.count));)
		add_fact(&found, civic_element_namespace(e), civic_element_name(e),
			 civic_element_language(e), civic_element_value(e));
	qsort(found.lines, found.count, sizeof(found.lines[0]), compare_lines);
	qsort(expected->lines, expected->count, sizeof(found.lines[0]), compare_lines);
	ck_assert_uint_eq(found.count, expected->count);
	for (size_t i = 0; i < found.count; i++)
		ck_assert_str_eq(found.lines[i], expected->lines[i]);
}

static void add_random(civic_address *address, struct facts *facts, unsigned short *seed,
		       const char *ns, const char *name, const char *language)
{
	static const char *const pieces[] = { "a", "7",     "é",   "東",  "𠮷",    "🏥",   "<b>",
					      "&", "&amp;", "]]>", "x y", "\"'\\", "<!--" };
	char value[100], *end = value;

	for (long n = 1 + nrand48(seed) % 12; n > 0; n--)
		end = stpcpy(end, PICK(seed, pieces));
	ck_assert_int_eq(civic_address_add(address, ns, name, language, value, NULL), 0);
	add_fact(facts, ns, name, streq(name, "PLC") ? "" : language, value);
}

static civic_address *random_address(struct facts *facts, unsigned short *seed)
{
	static const char *const languages[] = { "",           "en",      "de-CH",
						 "ja-Jpan",    "ja-Latn", "und-Cyrl",
						 "sr-Cyrl-RS", "zh-hant", "zh-yue-Hant",
						 "x-site" };
	static const char *const namespaces[] = { "urn:a", "http://example.org/a?b=c&d#e",
						  CIVIC_NS_EXT };
	static const char *const names[] = { "gate", "HNO", "é_1.x-y", "EXT" };
	size_t first = (size_t)nrand48(seed), count = 1 + (size_t)nrand48(seed) % 4;
	civic_address *address;
	const civic_kind *kind;

	ck_assert_int_eq(civic_address_new(&address, "NO", NULL), 0);
	for (size_t l = 0; l < count; l++) {
		const char *language = languages[(first + 3 * l) % COUNT_OF(languages)];

		for (size_t k = 0; (kind = civic_kind_at(k)); k++)
			if (nrand48(seed) % 3 == 0 &&
			    (l == 0 || !streq(civic_kind_name(kind), "PLC")))
				add_random(address, facts, seed, civic_kind_namespace(kind),
					   civic_kind_name(kind), language);
		for (long n = nrand48(seed) % 6; n > 0; n--) {
			const char *ns = PICK(seed, namespaces);

			add_random(address, facts, seed, ns, PICK(seed, names), language);
		}
	}
	return address;
}

static civic_address *through_option(const civic_address *address, civic_report *report)
{
	AUTO_FREE uint8_t *payload = NULL;
	civic_address *result = NULL;
	size_t size;

	ck_assert_int_eq(civic_address_encode(address, &payload, &size, report), 0);
	ck_assert_int_eq(civic_address_decode(&result, payload, size, 0, report), 0);
	return result;
}

static civic_address *through_xml(const civic_address *address, bool envelope, civic_report *report)
{
	AUTO(civic_options_free) civic_options *options = civic_options_new();
	AUTO_FREE char *xml = NULL;
	civic_address *result = NULL;

	civic_options_set_all_languages(options, true);
	ck_assert_int_eq(envelope ? civic_pidf_write(address, NULL, options, 0, &xml)
				  : civic_address_to_xml(address, options, &xml),
			 0);
	ck_assert_int_eq(civic_address_from_xml(&result, xml, strlen(xml), report), 0);
	return result;
}

START_TEST(random_addresses_survive_both_ways)
{
	static struct facts facts;
	unsigned short seed[3] = { 4776, (unsigned short)_i };

	for (int round = 0; round < 50; round++) {
		AUTO(civic_report_free) civic_report *report = civic_report_new();
		facts.count = 0;
		civic_address *address = random_address(&facts, seed);

		for (int step = 0; step < 4; step++) {
			civic_address *next = (step + round) % 2
						      ? through_option(address, report)
						      : through_xml(address, step < 2, report);

			ck_assert_pstr_eq(civic_report_message(report, 0), NULL);
			ck_assert_pstr_eq(civic_address_language(next, 0),
					  civic_address_language(address, 0));
			assert_facts(next, &facts);
			civic_address_free(address);
			address = next;
		}
		civic_address_free(address);
	}
}
END_TEST

void add_round_trip_tests(TCase *tests)
{
	tcase_add_loop_test(tests, random_addresses_survive_both_ways, 0, 10);
}
