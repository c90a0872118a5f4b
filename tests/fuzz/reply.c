/* SPDX-License-Identifier: MIT */
#include "daemon/sources/dhcp/answer.h"
#include "daemon/sources/dhcp/wire.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	FOR_EACH_FAMILY (family) {
		const struct dhcp_question question = { family, .has_mac = true, .identifier = "id",
							.identifier_size = 2 };
		struct dhcp_reply reply;

		if (dhcp_read(&question, data, size, &reply) == 0) {
			AUTO(answer_unref)
			struct answer *answer = answer_from_record(recorded_kinds, &reply.record);

			require(answer);
		} else {
			require(reply.fault);
		}
		record_clear(&reply.record);
	}
	return 0;
}
