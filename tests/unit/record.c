/* SPDX-License-Identifier: MIT */
#include "common/record.h"
#include "common/clock.h"
#include "common/domain.h"
#include "common/escape.h"
#include "daemon/sources/dhcp/answer.h"
#include "tests/unit/unit.h"

/* As the first release writes it. Every later one must read this, so it never changes. */
#define VERSION_1_BODY                                                             \
	"version=1\ninterface=eth0\nclient=dhclient\nfamily=dhcpv6\nstate=bound\n" \
	"requested=yes\nmay-be-cut=yes\nifindex=2\ncarrier-changes=4\nports=8\n"   \
	"asleep=5\nreceived=6\nexpires=0\nlease-start=7\ncivic=024e4f\ngeoloc=\nclient-id=0001\n"

static char fault[RECORD_FAULT_SIZE];

static int parse(struct record *record, const char *text, size_t size)
{
	AUTO_BYTES struct bytes copy = { 0 };

	ck_assert_int_eq(bytes_set(&copy, text, size), 0);
	return record_parse(record, &copy, fault);
}

START_TEST(version_1_opens_whole)
{
	static const char text[] = VERSION_1_BODY "from-a-later-release=1\nend\n";
	AUTO_RECORD struct record record = { 0 };

	ck_assert_int_eq(parse(&record, text, strlen(text)), 0);
	ck_assert(record.family == DHCPV6 && record.expires == NEVER);
	ck_assert_mem_eq(record.options[OPTION_CIVIC].data, "\2NO", 3);

	AUTO_FREE char *again = record_format(&record);
	ck_assert_str_eq(again, VERSION_1_BODY "end\n");
}
END_TEST

START_TEST(no_part_of_a_record_passes_for_the_whole)
{
	static const char text[] = VERSION_1_BODY "end\n";
	struct record record = { 0 };

	for (size_t size = 0; size < strlen(text); size++)
		ck_assert_int_eq(parse(&record, text, size), -EBADMSG);
}
END_TEST

/* Only option 123 has no DHCPv6 twin (RFC 6225 §2). */
START_TEST(a_record_gives_an_answer_or_names_the_option_its_family_lacks)
{
	enum family family = _i / OPTION_COUNT;
	enum record_option option = _i % OPTION_COUNT;
	AUTO_RECORD struct record written = { .interface = "eth0", .family = family }, read = { 0 };

	ck_assert_int_eq(bytes_set(&written.options[option], "x", 1), 0);
	AUTO_FREE char *text = record_format(&written);

	int r = parse(&read, text, strlen(text));
	if (family == DHCPV6 && option == OPTION_GEOCONF) {
		ck_assert_int_eq(r, -EBADMSG);
		assert_contains(fault, "geoconf is not an option of this family");
		return;
	}
	ck_assert_int_eq(r, 0);
	AUTO(answer_unref) struct answer *answer = answer_from_record(recorded_kinds, &read);
	ck_assert_ptr_nonnull(answer);
}
END_TEST

START_TEST(domain_labels)
{
	static const struct {
		const uint8_t *labels;
		size_t size;
		const char *text;
	} names[] = {
		{ BYTES("\4lost\3org\0"), "lost.org" },
		{ BYTES("\4lost\3org"), "" },
		{ BYTES("\4lost\300\14"), "" },
		{ BYTES("\3a.b\0"), "" },
		{ BYTES("\1a\0\1b\0"), "" },
		{ BYTES("\0"), "" },
	};

	for (size_t i = 0; i < COUNT_OF(names); i++) {
		AUTO_BYTES struct bytes name = { 0 };

		ck_assert_int_eq(bytes_set(&name, names[i].labels, names[i].size), 0);
		domain_from_labels(&name);
		ck_assert_str_eq((char *)name.data, names[i].text);
	}
}
END_TEST

START_TEST(escaping_never_splits_a_character)
{
	char out[16];

	ck_assert_str_eq(escape_text(out, sizeof(out), "é\33[\377"), "é\\x1b[\\xff");
	ck_assert_str_eq(escape_text(out, 4, "aa東"), "aa");
}
END_TEST

void add_record_tests(TCase *tests)
{
	tcase_add_test(tests, version_1_opens_whole);
	tcase_add_test(tests, no_part_of_a_record_passes_for_the_whole);
	tcase_add_loop_test(tests, a_record_gives_an_answer_or_names_the_option_its_family_lacks, 0,
			    FAMILIES * OPTION_COUNT);
	tcase_add_test(tests, domain_labels);
	tcase_add_test(tests, escaping_never_splits_a_character);
}
