/* SPDX-License-Identifier: MIT */
#include "common/clock.h"
#include "daemon/sources/lldp/neighbours.h"
#include "tests/unit/unit.h"

#define ETHERNET "\1\x80\xc2\0\0\16\2\0\0\0\0\1\x88\xcc"
#define FROM(chassis, port) ETHERNET "\2\2\7" chassis "\4\2\7" port "\6\2\0\170"
#define HEAD FROM("s", "p")
#define CAN(bits) "\16\4\0" bits "\0" bits
#define BRIDGE CAN("\4")
#define MED(type) "\xfe\7\0\x12\xbb\1\0\5" type
#define SWITCH MED("\4")
#define LOCATION(length, value) "\xfe" length "\0\x12\xbb\3" value
#define OSLO LOCATION("\17", "\2\11\2NO\3\4Oslo")

static struct lldp_frame read_valid(const uint8_t *data, size_t size)
{
	struct lldp_frame frame;

	ck_assert_pstr_eq(lldp_read(data, size, &frame), NULL);
	return frame;
}
#define READ(literal) read_valid(BYTES(literal))

START_TEST(the_med_type_outweighs_the_capabilities)
{
	ck_assert_int_eq(READ(HEAD).sender, SENDER_UNSTATED);
	ck_assert_int_eq(READ(HEAD BRIDGE).sender, SENDER_SWITCH);
	ck_assert_int_eq(READ(HEAD CAN("\x80")).sender, SENDER_ENDPOINT);
	ck_assert_int_eq(READ(HEAD CAN("\x24")).sender, SENDER_ENDPOINT);
	ck_assert_int_eq(READ(HEAD BRIDGE MED("\3")).sender, SENDER_ENDPOINT);
	ck_assert_int_eq(READ(HEAD CAN("\x80") SWITCH).sender, SENDER_MED_SWITCH);
}
END_TEST

#define ORGANISATION(oui, subtype) "\xfe\6" oui subtype "\0\0"
#define IEEE_802_1 "\0\x80\xc2"

START_TEST(each_version_of_dcbx_is_known_and_nothing_else)
{
	ck_assert(READ(HEAD ORGANISATION(IEEE_802_1, "\11")).has_dcbx);
	ck_assert(READ(HEAD ORGANISATION(IEEE_802_1, "\14") SWITCH).has_dcbx);
	ck_assert(READ(HEAD ORGANISATION("\0\x1b\x21", "\1")).has_dcbx);
	ck_assert(READ(HEAD ORGANISATION("\0\x1b\x21", "\2")).has_dcbx);
	ck_assert(!READ(HEAD ORGANISATION(IEEE_802_1, "\1")).has_dcbx); /* the port's VLAN */
	ck_assert(!READ(HEAD ORGANISATION(IEEE_802_1, "\7")).has_dcbx); /* link aggregation */
	ck_assert(!READ(HEAD ORGANISATION("\0\x12\x0f", "\11") SWITCH).has_dcbx);
}
END_TEST

START_TEST(a_frame_that_is_cut_or_out_of_order_is_refused)
{
	static const uint8_t whole[] = HEAD SWITCH OSLO;
	struct lldp_frame frame;

	for (size_t size = 0; size < sizeof(whole) - 1; size++)
		ck_assert_int_eq(!lldp_read(whole, size, &frame),
				 size == sizeof(HEAD) - 1 || size == sizeof(HEAD SWITCH) - 1);
	ck_assert_ptr_nonnull(lldp_read(BYTES(ETHERNET "\4\2\7p\2\2\7s\6\2\0\1"), &frame));
	ck_assert_ptr_nonnull(lldp_read(BYTES(ETHERNET "\2\1\7\4\2\7p\6\2\0\1"), &frame));
	ck_assert_ptr_nonnull(lldp_read(BYTES(HEAD "\6\2\0\1"), &frame));
	ck_assert_uint_eq(READ(HEAD "\0").ttl, 120);
	ck_assert_uint_eq(READ(HEAD "\0\0" OSLO).locations[LLDP_ADDRESS].size, 0);
}
END_TEST

START_TEST(identifiers_are_spelled_as_safe_text)
{
	struct lldp_frame frame = READ(ETHERNET "\2\6\5\1\xc0\0\2\1\4\7\3\2\0\0\0\0\xab\6\2\0\1"
						"\12\4sw\0\0\20\14\5\1\xc0\0\2\7\1\0\0\0\0\0");
	char text[LLDP_TEXT_SIZE];

	lldp_spell_chassis(&frame, text);
	ck_assert_str_eq(text, "192.0.2.1");
	lldp_spell_port(&frame, text);
	ck_assert_str_eq(text, "02:00:00:00:00:ab");
	lldp_spell_name(&frame, text);
	ck_assert_str_eq(text, "sw");
	lldp_spell_address(&frame, text);
	ck_assert_str_eq(text, "192.0.2.7");

	frame = READ(ETHERNET "\2\4\7a\0b\4\4\7\33[\xff\6\2\0\1");
	lldp_spell_chassis(&frame, text);
	ck_assert_str_eq(text, "61:00:62");
	lldp_spell_port(&frame, text);
	ck_assert_str_eq(text, "\\x1b[\\xff");
}
END_TEST

#define CASE(tlvs, ...) BYTES(HEAD SWITCH tlvs), __VA_ARGS__
static const struct {
	const uint8_t *data;
	size_t size;
	const char *address, *elin, *warning;
} locations[] = {
	{ CASE(OSLO OSLO, "NO A3=Oslo", "", NULL) },
	{ CASE(LOCATION("\21", "\2\11\2NO\3\4Oslo\0\0"), "NO A3=Oslo", "", NULL) },
	{ CASE(LOCATION("\22", "\2\14\2NO\3\4Oslo\0\0\0"), "NO A3=Oslo", "", NULL) },
	{ CASE(LOCATION("\30", "\2\22\2NO\311\4\xc0\0\2\2\3\4Oslo\312\1p"), "NO A3=Oslo", "",
	       NULL) },
	{ CASE(LOCATION("\22", "\2\14\2NO\3\4Oslo\313\1p"), "NO A3=Oslo", "", "203") },
	{ CASE(LOCATION("\17", "\2\3\2NO\3\4Oslo"), NULL, "", "its length is wrong") },
	{ CASE(LOCATION("\17", "\2\14\2NO\3\4Oslo"), NULL, "", "its length is wrong") },
	{ CASE(LOCATION("\17", "\2\11\2NO\3\5Oslo"), NULL, "", "malformed") },
	{ CASE(OSLO LOCATION("\17", "\2\11\2NO\3\4Moss"), NULL, "", "two different") },
	{ CASE(OSLO LOCATION("\11", "\3"
				    "555\0"),
	       "NO A3=Oslo", "555", NULL) },
	{ CASE(OSLO LOCATION("\11", "\3"
				    "55;5"),
	       "NO A3=Oslo", "", "ELIN") },
	{ CASE(OSLO LOCATION("\10", "\1\0\0\0"), "NO A3=Oslo", "", NULL) },
	{ CASE(OSLO LOCATION("\10", "\1\1\2\3"), "NO A3=Oslo", "", "position") },
};

START_TEST(only_what_is_no_part_of_a_place_is_left_out_in_silence)
{
	struct lldp_frame frame = read_valid(locations[_i].data, locations[_i].size);
	AUTO(answer_unref) struct answer *answer = answer_from_frame(&frame);

	ck_assert_pstr_eq(answer->address ? outline(answer->address, NULL) : NULL,
			  locations[_i].address);
	ck_assert_str_eq(answer->elin, locations[_i].elin);
	ck_assert_uint_eq(answer->warning_count, locations[_i].warning != NULL);
	if (locations[_i].warning)
		assert_contains(answer->warnings[0], locations[_i].warning);
}
END_TEST

START_TEST(what_is_written_reads_as_an_endpoint)
{
	static const uint8_t mac[ETH_ALEN] = { 2, 0, 0, 0, 0, 1 };
	uint8_t data[LLDP_ANNOUNCEMENT_SIZE];

	for (uint8_t med_class = 1; med_class <= 3; med_class += 2) {
		size_t size = lldp_write(data, mac, med_class, 120);
		struct lldp_frame frame = read_valid(data, size);

		ck_assert(size >= ETH_ZLEN && size <= sizeof(data));
		ck_assert_mem_eq(data, ETHERNET, ETH_HLEN);
		ck_assert_int_eq(frame.sender, SENDER_ENDPOINT);
		ck_assert_uint_eq(frame.ttl, 120);
		ck_assert_uint_eq(read_valid(data, lldp_write(data, mac, med_class, 0)).ttl, 0);
	}
}
END_TEST

static struct neighbours heard;

/* NULL unless exactly one counts. */
static const struct neighbour *neighbours_only(const struct neighbours *neighbours)
{
	const struct neighbour *only = NULL;
	size_t count = 0;

	for (size_t i = 0; i < neighbours->count; i++) {
		if (neighbour_counts(neighbours, &neighbours->list[i])) {
			only = &neighbours->list[i];
			count++;
		}
	}
	return count == 1 ? only : NULL;
}

#define MOVES(literal, second) neighbours_hear(&heard, BYTES(literal), (second)*USEC_PER_SEC)

START_TEST(another_switch_or_port_is_a_move)
{
	ck_assert(!MOVES(FROM("s", "1") BRIDGE, 1));
	ck_assert(!MOVES(FROM("s", "1") SWITCH, 2));
	ck_assert(!MOVES(FROM("h", "1") MED("\3"), 3));
	ck_assert(!MOVES(FROM("c", "1"), 4));
	ck_assert(MOVES(FROM("s", "2") SWITCH, 5));
	ck_assert_uint_eq(neighbours_only(&heard)->frame.port.data[1], '2');

	/* Back again, or both at once: one ending for each, and then neither is the only one. */
	ck_assert(MOVES(FROM("s", "1") SWITCH, 6));
	ck_assert(MOVES(FROM("s", "2") SWITCH, 7));
	ck_assert(!MOVES(FROM("s", "1") SWITCH, 8));
	ck_assert_ptr_null(neighbours_only(&heard));

	ck_assert(MOVES(FROM("t", "1") BRIDGE, 9));
	ck_assert(!MOVES(FROM("t", "1") BRIDGE, 10));
	neighbours_clear(&heard);
}
END_TEST

static void hear_a_crowd(const uint8_t *model, size_t size)
{
	uint8_t data[100];

	memcpy(data, model, size);
	for (uint8_t chassis = 0; chassis < 3 * MAX_NEIGHBOURS; chassis++) {
		data[ETH_HLEN + 3] = chassis;
		neighbours_hear(&heard, data, size, (1 + chassis) * USEC_PER_SEC);
	}
	ck_assert_uint_eq(heard.count, MAX_NEIGHBOURS);
}

START_TEST(a_crowd_is_capped_and_hides_no_switch)
{
	uint64_t next = NEVER;

	hear_a_crowd(BYTES(HEAD BRIDGE));
	MOVES(HEAD SWITCH OSLO, 30);
	ck_assert_ptr_nonnull(neighbours_only(&heard)->answer->address);
	ck_assert_uint_eq(heard.crowded_until, 0);
	neighbours_clear(&heard);

	hear_a_crowd(BYTES(HEAD SWITCH OSLO));
	ck_assert(neighbours_expire(&heard, 140 * USEC_PER_SEC, &next));
	ck_assert_uint_eq(next, 144 * USEC_PER_SEC);
	ck_assert(neighbours_expire(&heard, next, &next));
	ck_assert(heard.count == 0 && heard.crowded_until == 0);
}
END_TEST

void add_lldp_tests(TCase *tests)
{
	tcase_add_test(tests, the_med_type_outweighs_the_capabilities);
	tcase_add_test(tests, each_version_of_dcbx_is_known_and_nothing_else);
	tcase_add_test(tests, a_frame_that_is_cut_or_out_of_order_is_refused);
	tcase_add_test(tests, identifiers_are_spelled_as_safe_text);
	tcase_add_loop_test(tests, only_what_is_no_part_of_a_place_is_left_out_in_silence, 0,
			    COUNT_OF(locations));
	tcase_add_test(tests, what_is_written_reads_as_an_endpoint);
	tcase_add_test(tests, another_switch_or_port_is_a_move);
	tcase_add_test(tests, a_crowd_is_capped_and_hides_no_switch);
}
