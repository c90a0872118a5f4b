/* SPDX-License-Identifier: MIT */
#include <stdio.h>

#include "tests/unit/unit.h"

#define OPEN(attributes) "<civicAddress xmlns='" CIVIC_NS_BASE "' xmlns:x='u:x' " attributes ">"
#define NORWAY "<country>NO</country>"
#define IN(language, children) OPEN("xml:lang='" language "'") NORWAY children "</civicAddress>"
#define ADDRESS(children) OPEN("") NORWAY children "</civicAddress>"

static const struct row {
	const char *xml;
	const char *expected; /* NULL for a refusal */
	civic_code code;
} rows[] = {
	{ ADDRESS("<A1/><A3> a\n b<!-- c --><![CDATA[&]]></A3><x:e/>"),
	  "NO A3=a b& {u:x}e=", CIVIC_CODE_NONE },
	{ "<h xml:lang='nb' xmlns:c='" CIVIC_NS_BASE "'><c:civicAddress><c:country>NO</c:country>"
	  "<c:A3>a</c:A3></c:civicAddress></h>",
	  "NO A3[nb]=a", CIVIC_CODE_NONE },
	{ "<i>" IN("nb", "<A3>a</A3><x:e>1</x:e><x:e>1</x:e>")
		  IN("en", "<A3>b</A3><x:e xml:lang='nb'>1</x:e><x:e xml:lang='nb'>1</x:e>") "</i>",
	  "NO A3[nb]=a {u:x}e[nb]=1 {u:x}e[nb]=1 A3[en]=b", CIVIC_CODE_NONE },
	{ ADDRESS("<e xmlns='u:a&amp;b'>1</e>"), "NO {u:a&b}e=1", CIVIC_CODE_NONE },
	{ ADDRESS("<EXT xmlns='" CIVIC_NS_EXT "' CAtype='34'>a</EXT>"), "NO RD=a",
	  CIVIC_CODE_NONE },

	{ ADDRESS("<HNO>1</HNO><A3>a</A3>"), "NO A3=a HNO=1", CIVIC_CODE_ORDER },
	{ ADDRESS("<x:e>1</x:e><A3>a</A3>"), "NO A3=a {u:x}e=1", CIVIC_CODE_ORDER },
	{ "<civicAddress>" NORWAY "<A3>a</A3></civicAddress>", "NO A3=a", CIVIC_CODE_NAMESPACE },
	{ "<civicAddress xmlns='\n " CIVIC_NS_BASE " '>" NORWAY "</civicAddress>", "NO",
	  CIVIC_CODE_NAMESPACE },
	{ ADDRESS("<e xmlns=' u:x'>1</e>"), "NO {u:x}e=1", CIVIC_CODE_NAMESPACE },
	{ OPEN("") "<country> no </country></civicAddress>", "NO", CIVIC_CODE_COUNTRY },
	{ ADDRESS("<x:e><x:f/></x:e>"), "NO", CIVIC_CODE_EXTENSION },
	{ ADDRESS("<x:e unit='m'>1</x:e>"), "NO", CIVIC_CODE_EXTENSION },
	{ ADDRESS("<EXT xmlns='" CIVIC_NS_EXT "' CAtype='256'>a</EXT>"), "NO",
	  CIVIC_CODE_EXTENSION },
	{ ADDRESS("<Wing>a</Wing>"), "NO", CIVIC_CODE_UNKNOWN },
	{ ADDRESS("<A3>a</A3><A3>b</A3>"), "NO A3=a", CIVIC_CODE_REPEATED },
	{ ADDRESS("stray"), "NO", CIVIC_CODE_IGNORED },
	{ "<i><person>" ADDRESS("<A3>a</A3>") "</person><device>" ADDRESS(
		  "<A3>b</A3>") "</device></i>",
	  "NO A3=b", CIVIC_CODE_IGNORED },
	/* Two places are never merged. */
	{ "<i>" IN("nb", "<A3>a</A3>") IN("nb", "<HNO>1</HNO>") "</i>", "NO A3[nb]=a",
	  CIVIC_CODE_IGNORED },
	{ "<i>" IN("nb", "<A3>a</A3>") "<j>" IN("en", "<HNO>1</HNO>") "</j></i>", "NO A3[nb]=a",
	  CIVIC_CODE_IGNORED },
	{ "<i>" ADDRESS("")
		  OPEN("xml:lang='sv'") "<country>SE</country><A3>a</A3></civicAddress></i>",
	  "NO", CIVIC_CODE_IGNORED },

	{ OPEN("") "<A3>a</A3></civicAddress>", NULL, CIVIC_CODE_COUNTRY },
	{ "<!DOCTYPE a SYSTEM 'a.dtd'>" ADDRESS(""), NULL, CIVIC_CODE_XML },
	{ ADDRESS("<A3>&e;</A3>"), NULL, CIVIC_CODE_XML },
	{ ADDRESS("<y:e>1</y:e>"), NULL, CIVIC_CODE_XML },
	{ ADDRESS("<A3>\370</A3>"), NULL, CIVIC_CODE_XML },
	{ ADDRESS("") "<more/>", NULL, CIVIC_CODE_XML },
	{ "<presence/>", NULL, CIVIC_CODE_XML },
	{ "<civicAddress xmlns='u:typo'>" NORWAY "</civicAddress>", NULL, CIVIC_CODE_NAMESPACE },
};

START_TEST(documents)
{
	const struct row *row = &rows[_i];
	AUTO(civic_report_free) civic_report *report = civic_report_new();
	AUTO(civic_options_free) civic_options *options = civic_options_new();
	AUTO(civic_address_free) civic_address *address = NULL;

	civic_options_set_all_languages(options, true);
	int r = civic_address_from_xml(&address, row->xml, strlen(row->xml), report);
	ck_assert_int_eq(r, row->expected ? 0 : -EBADMSG);
	ck_assert_pstr_eq(address ? outline(address, options) : NULL, row->expected);
	ck_assert_int_eq(civic_report_code(report, 0), row->code);
	ck_assert_uint_eq(civic_report_count(report), row->code != CIVIC_CODE_NONE);
}
END_TEST

/* A document of head, count numbered units, middle and count closings. */
static const struct limit {
	const char *head, *unit, *middle, *closing;
	int accepted, refused;
} limits[] = {
	{ "", "<a n='%d'>", ADDRESS(""), "</a>", 62, 63 },
	{ OPEN("") NORWAY "<NAM>", "%.0d", "</NAM></civicAddress>", "", 122, 123 },
	{ OPEN("") NORWAY "<x:e>", "%.0d", "</x:e></civicAddress>", "", 120, 121 },
	{ ADDRESS(""), "<!--%01017d-->", "", "", 1023, 1024 },
	{ "<a ", "a%d='' ", ">" ADDRESS("") "</a>", "", 1024, 90000 },
	{ "<a ", "xmlns:a%d='u:a' ", ">" ADDRESS("") "</a>", "", 4000, 40000 },
};

static civic_code read_with_units(const struct limit *limit, int count)
{
	AUTO(civic_report_free) civic_report *report = civic_report_new();
	AUTO(civic_address_free) civic_address *address = NULL;
	AUTO_FREE char *xml = NULL;
	size_t size;
	FILE *out = open_memstream(&xml, &size);

	fputs(limit->head, out);
	for (int i = 0; i < count; i++)
		fprintf(out, limit->unit, i);
	fputs(limit->middle, out);
	for (int i = 0; i < count; i++)
		fputs(limit->closing, out);
	fclose(out);
	civic_address_from_xml(&address, xml, size, report);
	return civic_report_code(report, 0);
}

START_TEST(the_limits)
{
	ck_assert_int_eq(read_with_units(&limits[_i], limits[_i].accepted), CIVIC_CODE_NONE);
	ck_assert_int_eq(read_with_units(&limits[_i], limits[_i].refused), CIVIC_CODE_LIMIT);
}
END_TEST

void add_xml_tests(TCase *tests)
{
	tcase_add_loop_test(tests, documents, 0, COUNT_OF(rows));
	tcase_add_loop_test(tests, the_limits, 0, COUNT_OF(limits));
}
