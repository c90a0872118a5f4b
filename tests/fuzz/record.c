/* SPDX-License-Identifier: MIT */
#include "daemon/sources/dhcp/answer.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	AUTO_BYTES struct bytes text = { 0 };
	AUTO_RECORD struct record record = { 0 }, again = { 0 };
	char fault[RECORD_FAULT_SIZE];

	require(bytes_set(&text, data, size) == 0);
	if (record_parse(&record, &text, fault) < 0)
		return 0;

	AUTO_FREE char *written = record_format(&record);
	require(bytes_set(&text, written, strlen(written)) == 0);
	require(record_parse(&again, &text, fault) == 0);
	for (size_t i = 0; i < OPTION_COUNT; i++)
		require(bytes_equal(&record.options[i], &again.options[i]));

	AUTO(answer_unref) struct answer *answer = answer_from_record(recorded_kinds, &record);
	require(answer);
	return 0;
}
