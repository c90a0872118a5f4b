/* SPDX-License-Identifier: MIT */
#include "common/clock.h"
#include "daemon/core/agreement.h"
#include "daemon/sources/lldp/neighbours.h"
#include "tests/fuzz/fuzz.h"

static void spell(const struct lldp_frame *frame)
{
	static void (*const spellers[])(const struct lldp_frame *, char[LLDP_TEXT_SIZE]) = {
		lldp_spell_chassis, lldp_spell_port, lldp_spell_name, lldp_spell_address
	};
	char text[LLDP_TEXT_SIZE];

	for (size_t i = 0; i < COUNT_OF(spellers); i++) {
		spellers[i](frame, text);
		for (const char *at = text; *at; at++)
			require((unsigned char)*at >= ' ');
	}
}

static void check(const struct neighbours *neighbours)
{
	require(neighbours->count <= MAX_NEIGHBOURS);
	for (size_t i = 0; i < neighbours->count; i++) {
		const struct answer *answer = neighbours->list[i].answer,
				    *first = neighbours->list[0].answer;

		require(!answer == (neighbours->list[i].frame.sender != SENDER_MED_SWITCH));
		require(!answer || !answers_disagree(answer, answer));
		if (answer && answer->address)
			exercise(answer->address);
		if (answer && first)
			require(answers_disagree(answer, first) == answers_disagree(first, answer));
	}
}

/* Frames one after another, ten seconds apart. Each starts at the group address. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const uint8_t group[] = { LLDP_GROUP };
	struct neighbours neighbours = { 0 };
	struct span rest = { data, size }, part = { 0 };
	struct lldp_frame frame;

	for (uint64_t now = 1, next = NEVER; rest.size > 0; now += 10 * USEC_PER_SEC) {
		const uint8_t *end = memmem(rest.data + 1, rest.size - 1, group, sizeof(group));

		span_take(&rest, end ? (size_t)(end - rest.data) : rest.size, &part);
		neighbours_expire(&neighbours, now, &next);
		if (lldp_read(part.data, part.size, &frame))
			continue;
		spell(&frame);
		neighbours_hear(&neighbours, part.data, part.size, now);
	}
	check(&neighbours);
	neighbours_clear(&neighbours);
	return 0;
}
