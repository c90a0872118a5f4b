/* SPDX-License-Identifier: MIT */
#include "daemon/sources/dhcp/answer.h"
#include "daemon/sources/dhcp/wire.h"
#include "daemon/stay/advertisement.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct probe_reply advertisement = { 0 };
	struct dhcp_grant grant;

	advertisement_read((struct span){ data, size }, &advertisement);
	require(advertisement.advertised.prefix_count <= MAX_PREFIXES);
	dhcp_read_grant(data, size, (const uint8_t[ETH_ALEN]){ 0 }, &grant);

	FOR_EACH_FAMILY (family) {
		const struct dhcp_question question = { family, .has_mac = true,
							.client = { 2, .identifier = "id" } };
		struct dhcp_question echo = question;
		uint8_t datagram[DHCP_MAX_QUESTION];
		struct dhcp_request request;
		struct dhcp_reply reply;

		if (dhcp_read_request(family, data, size, &request)) {
			echo.client = request.client;
			require(dhcp_write(&echo, 0, datagram) <= DHCP_MAX_QUESTION);
		}
		dhcp_concerns(&question, data, size);
		dhcp_read(&question, data, size, &reply);
		record_clear(&reply.record);

		if ((family == DHCPV4 ? dhcp_read : dhcp_read_datagram)(&question, data, size,
									&reply) == 0) {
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
