/* SPDX-License-Identifier: MIT */
#include "daemon/sources/dhcp/wire.h"
#include "tests/unit/unit.h"

#define HEADERS (20 + UDP_HEADER_SIZE)

static const struct dhcp_question question = {
	.transaction = 0x01020304,
	.mac = { 2, 0, 0, 0, 0, 9 },
	.has_mac = true,
	.client = { .identifier = "id", .identifier_size = 2 },
};

static uint8_t packet[600];

static void place(uint8_t *at, const uint8_t *bytes, size_t size)
{
	memcpy(at, bytes, size);
}

static size_t make_ack(const uint8_t *options, size_t size)
{
	size_t length = UDP_HEADER_SIZE + 240 + size;

	place(packet, BYTES("\x45\0\0\0\0\0\0\0\0\x11\0\0\xc0\0\2\1\xc0\0\2\2\0\x43\0\x44"));
	packet[24] = (uint8_t)(length >> 8);
	packet[25] = (uint8_t)length;
	place(packet + HEADERS, BYTES("\2\1\6\0\1\2\3\4"));
	memcpy(packet + HEADERS + 28, question.mac, ETH_ALEN);
	place(packet + HEADERS + 236, BYTES("\x63\x82\x53\x63"));
	memcpy(packet + HEADERS + 240, options, size);
	return 20 + length;
}

static const char *fault_of(size_t size)
{
	struct dhcp_reply reply;

	dhcp_read(&question, packet, size, &reply);
	record_clear(&reply.record);
	return reply.fault;
}

START_TEST(parts_join_across_fields)
{
	size_t size = make_ack(BYTES("\65\1\5\143\1\2\0\3\1x\143\1N\64\1\3\377"));
	struct dhcp_reply reply;

	place(packet + HEADERS + 108, BYTES("\143\2O\3\377\143\1?"));
	place(packet + HEADERS + 44, BYTES("\143\2\1x\377"));
	ck_assert_int_eq(dhcp_read(&question, packet, size, &reply), 0);
	ck_assert_str_eq((char *)reply.record.options[OPTION_CIVIC].data, "\2NO\3\1x");
	record_clear(&reply.record);
}
END_TEST

START_TEST(no_part_of_a_reply_passes_for_the_whole)
{
	static const uint8_t options[] = "\65\1\5\143\3\2NO\143\3\3\1x\377";
	size_t whole = make_ack(BYTES(options));

	ck_assert_pstr_eq(fault_of(whole), NULL);
	for (size_t size = 0; size < whole; size++)
		ck_assert_ptr_nonnull(fault_of(size));
	for (size_t size = 0; size < sizeof(options) - 1; size++)
		ck_assert_ptr_nonnull(fault_of(make_ack(options, size)));
}
END_TEST

START_TEST(an_echoed_identifier_must_be_ours)
{
	ck_assert_pstr_eq(fault_of(make_ack(BYTES("\65\1\5\75\2id\377"))), NULL);
	ck_assert_pstr_eq(fault_of(make_ack(BYTES("\65\1\5\75\2ID\377"))),
			  "it answers someone else");
}
END_TEST

START_TEST(a_damaged_byte_fails_the_checksum)
{
	size_t size = make_ack(BYTES("\65\1\5\143\3\2NO\377"));
	uint32_t sum = 17 + (uint32_t)size - 20;

	for (size_t at = 12; at < size; at += 2)
		sum += read_be16(packet + at);
	sum = 0xffff - sum % 0xffff;
	packet[26] = (uint8_t)(sum >> 8);
	packet[27] = (uint8_t)sum;
	ck_assert_pstr_eq(fault_of(size), NULL);
	packet[size - 2] = 'L';
	ck_assert_pstr_eq(fault_of(size), "its checksum is wrong");
}
END_TEST

void add_dhcp_tests(TCase *tests)
{
	tcase_add_test(tests, parts_join_across_fields);
	tcase_add_test(tests, no_part_of_a_reply_passes_for_the_whole);
	tcase_add_test(tests, an_echoed_identifier_must_be_ours);
	tcase_add_test(tests, a_damaged_byte_fails_the_checksum);
}
