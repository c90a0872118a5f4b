/* SPDX-License-Identifier: MIT */
#include "sip/convey.h"
#include "sip/recognise.h"
#include "sip/rewrite.h"
#include "tests/fuzz/fuzz.h"

static void print(msg_t *msg)
{
	AUTO_BYTES struct bytes text = { 0 };

	require(!msg || message_print(msg, &text) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct settings settings = { .domain = "provider.test",
				     .numbers = "933",
				     .body = true,
				     .headers = { "Subject: {elin}", "Geolocation-Routing: no" },
				     .header_count = 2 };
	struct place place = { .pidf = "<presence/>", .elin = "1" };
	struct conveyed conveyed;
	AUTO(msg_destroy)
	msg_t *up = NULL, *down = NULL, *refusal = NULL, *ack = NULL, *cancel = NULL;
	struct addresses addresses;

	/* As the stream does, which also skips the space between messages. */
	if (size == 0 || strchr("\r\n\t ", data[0]) || message_parse(data, size, &up) <= 0 ||
	    !message_is_whole(sip_object(up)))
		return 0;
	require(endpoint_parse(&settings.listen, "127.0.0.1:5065"));
	require(endpoint_parse(&addresses.local, "[2001:db8::1]:40000"));
	addresses.contact = addresses.local;

	const sip_t *sip = sip_object(up);
	if (sip->sip_request) {
		refusal = message_response(sip, 415, "No");
		ack = refusal ? message_ack(sip, sip_object(refusal)) : NULL;
		print(refusal);
		print(ack);
		cancel = message_cancel(sip);
		print(cancel);
	}
	if (rewrite_for_provider(up, &settings, &addresses, size % 3) == 0) {
		if (message_is_new_call(sip) &&
		    is_emergency_address(sip->sip_request->rq_url, &settings) &&
		    is_for_provider(sip->sip_request->rq_url, &settings, &(struct servers){ 0 },
				    true))
			require(convey(up, &settings, &place, &conveyed) == 0);
		print(up);
	}
	require(message_parse(data, size, &down) > 0);
	if (rewrite_for_phone(down, &settings) == 0)
		print(down);
	return 0;
}
