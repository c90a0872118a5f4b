/* SPDX-License-Identifier: MIT */
#include "tests/unit/unit.h"

/* Octal escapes throughout, because a hex escape would swallow the letters after it. */
static const struct row {
	const uint8_t *payload;
	size_t size;
	const char *expected; /* NULL for a refusal */
	civic_code code;
	size_t offset;
} rows[] = {
	{ BYTES("\2NO"), "NO", CIVIC_CODE_NONE, 0 },
	{ BYTES("\0UK\23\0017\6\4High"), "UK A6=High HNO=7", CIVIC_CODE_NONE, 0 },
	{ BYTES("\2NO\3\0\3\6 A  B "), "NO A3=A B", CIVIC_CODE_NONE, 0 },
	{ BYTES("\2NO\50\7u:a n 1\50\7u:a n 1\50\6u:b e "),
	  "NO {u:a}n=1 {u:a}n=1 {u:b}e=", CIVIC_CODE_NONE, 0 },
	{ BYTES("\2RS\0\5sr-RS\200\4Cyrl\3\1x"), "RS A3[sr-Cyrl-RS]=x", CIVIC_CODE_NONE, 0 },
	{ BYTES("\2RS\200\4Cyrl\3\1x"), "RS A3[und-Cyrl]=x", CIVIC_CODE_NONE, 0 },
	{ BYTES("\2NO\0\11i-default\3\1x"), "NO A3=x", CIVIC_CODE_NONE, 0 },
	{ BYTES("\2NO\0\2nb\3\1x\35\1p\0\2en\3\1y\35\1p"), "NO A3[nb]=x PLC=p", CIVIC_CODE_NONE,
	  0 },

	{ BYTES("\2no"), "NO", CIVIC_CODE_COUNTRY, 1 },
	{ BYTES("\2NO\0\13nb_NO.UTF-8\3\1x"), "NO A3[nb-NO]=x", CIVIC_CODE_LANGUAGE, 3 },
	{ BYTES("\2NO\0\2n!\3\1x"), "NO A3=x", CIVIC_CODE_LANGUAGE, 3 },
	{ BYTES("\2NO\0\2nb\200\4LATN\3\1x"), "NO A3[nb-Latn]=x", CIVIC_CODE_LANGUAGE, 7 },
	{ BYTES("\2NO\3\1x\0\0\0"), "NO A3=x", CIVIC_CODE_FRAMING, 6 },
	{ BYTES("\6\2NO\3\1x\0"), "NO A3=x", CIVIC_CODE_FRAMING, 0 },
	{ BYTES("\2NO\3\2x\0"), "NO A3=x", CIVIC_CODE_CONTROL, 3 },
	{ BYTES("\2NO\3\6a\0b\n\33c"), "NO A3=a b c", CIVIC_CODE_CONTROL, 3 },
	{ BYTES("\2NO\3\10a\302\233b\357\277\276c"), "NO A3=a b c", CIVIC_CODE_CONTROL, 3 },
	{ BYTES("\2NO\3\5Bod\370\200"), "NO A3=Bodø€", CIVIC_CODE_ENCODING, 3 },
	{ BYTES("\2NO\3\2\300\257"), "NO A3=À¯", CIVIC_CODE_ENCODING, 3 },
	{ BYTES("\2NO\3\3\355\241\241"), "NO A3=í¡¡", CIVIC_CODE_ENCODING, 3 },
	{ BYTES("\2NO\0\2nb\3\1x\0\2NB\3\1y"), "NO A3[nb]=x", CIVIC_CODE_REPEATED, 14 },
	{ BYTES("\2NO\50\5u:a n"), "NO", CIVIC_CODE_EXTENSION, 3 },
	{ BYTES("\2NO\50\4 n v"), "NO", CIVIC_CODE_EXTENSION, 3 },
	{ BYTES("\2NO\50\11u:a x:n v"), "NO", CIVIC_CODE_EXTENSION, 3 },
	{ BYTES("\2NO\50\41http://www.w3.org/2000/xmlns/ n v"), "NO", CIVIC_CODE_EXTENSION, 3 },
	{ BYTES("\2NO\50\40http://www.opengis.net/gml pos 1"), "NO", CIVIC_CODE_EXTENSION, 3 },
	{ BYTES("\2NO\161\2\377\1"), "NO", CIVIC_CODE_UNKNOWN, 3 },

	{ BYTES(""), NULL, CIVIC_CODE_TRUNCATED, 0 },
	{ BYTES("\2N"), NULL, CIVIC_CODE_TRUNCATED, 0 },
	{ BYTES("\3NO"), NULL, CIVIC_CODE_WHAT, 0 },
	{ BYTES("\2N1"), NULL, CIVIC_CODE_COUNTRY, 1 },
	{ BYTES("\2NO\3"), NULL, CIVIC_CODE_TRUNCATED, 3 },
	{ BYTES("\2NO\3\1x\23\2y"), NULL, CIVIC_CODE_TRUNCATED, 6 },
	{ BYTES("\5\2NO\3\1x"), NULL, CIVIC_CODE_WHAT, 0 },
};

START_TEST(option_bytes)
{
	const struct row *row = &rows[_i];
	AUTO(civic_report_free) civic_report *report = civic_report_new();
	AUTO(civic_address_free) civic_address *address = NULL;

	int r = civic_address_decode(&address, row->payload, row->size, 0, report);
	ck_assert_int_eq(r, row->expected ? 0 : -EBADMSG);
	ck_assert_pstr_eq(address ? outline(address, NULL) : NULL, row->expected);
	ck_assert_uint_eq(civic_report_count(report), row->code != CIVIC_CODE_NONE);
	ck_assert_int_eq(civic_report_code(report, 0), row->code);
	ck_assert_uint_eq(civic_report_offset(report, 0), row->offset);
	ck_assert(civic_report_is_error(report, 0) == !row->expected);
}
END_TEST

START_TEST(the_size_limit_is_exact_and_warnings_are_bounded)
{
	static uint8_t payload[CIVIC_MAX_PAYLOAD + 1] = "\2NO";
	AUTO(civic_report_free) civic_report *report = civic_report_new();
	AUTO(civic_address_free) civic_address *address = NULL;

	for (size_t at = 3; at < sizeof(payload); at += 2)
		payload[at] = 200;
	ck_assert_int_eq(civic_address_decode(&address, payload, sizeof(payload), 0, NULL),
			 -EBADMSG);
	ck_assert_int_eq(civic_address_decode(&address, payload, CIVIC_MAX_PAYLOAD, 0, report), 0);
	ck_assert_uint_eq(civic_report_count(report), 1001);
	ck_assert_int_eq(civic_report_code(report, 1000), CIVIC_CODE_LIMIT);
}
END_TEST

START_TEST(only_textual_unknowns_are_kept)
{
	AUTO(civic_address_free) civic_address *address = NULL;

	ck_assert_int_eq(civic_address_decode(&address, BYTES("\2NO\307\1a\310\2\0\1"),
					      CIVIC_KEEP_UNKNOWN, NULL),
			 0);
	ck_assert_str_eq(outline(address, NULL), "NO {" CIVIC_NS_EXT "}EXT=a");
	ck_assert_ptr_null(civic_element_kind(civic_address_element(address, 0)));
	ck_assert_uint_eq(civic_element_catype(civic_address_element(address, 0)), 199);
}
END_TEST

START_TEST(a_value_that_grew_in_repair_is_never_cut_short)
{
	uint8_t payload[5 + 200] = "\2NO\27\310";
	AUTO(civic_report_free) civic_report *report = civic_report_new();
	AUTO(civic_address_free) civic_address *address = NULL;
	uint8_t *encoded = NULL;
	size_t size;

	memset(payload + 5, 0xe9, 200);
	ck_assert_int_eq(civic_address_decode(&address, payload, sizeof(payload), 0, NULL), 0);
	ck_assert_int_eq(civic_address_encode(address, &encoded, &size, report), -EBADMSG);
	assert_contains(civic_report_message(report, 0), "NAM takes 400 octets");
}
END_TEST

void add_decode_tests(TCase *tests)
{
	tcase_add_loop_test(tests, option_bytes, 0, COUNT_OF(rows));
	tcase_add_test(tests, the_size_limit_is_exact_and_warnings_are_bounded);
	tcase_add_test(tests, only_textual_unknowns_are_kept);
	tcase_add_test(tests, a_value_that_grew_in_repair_is_never_cut_short);
}
