/* SPDX-License-Identifier: MIT */
#include "daemon/sources/dhcp/arbiter.h"
#include "tests/unit/unit.h"

/*
 * Each step is an event and a place: a letter, or "-" for none.
 *   L  a lease through the relay          c  the reply to the check that follows it
 *   R  a renewal that has changed         a  the reply to a question that is like the client's
 *   O  the same, from a server on-link    u  the reply to one that is not
 *   S  a renewal that has not             q  silence;  ^  a restart
 * The outcome is the place that counts, and "!" if it has a warning.
 */
static const struct {
	const char *steps, *outcome;
} stories[] = {
	/* A port's place, and the subnet's at each renewal. */
	{ "LP cP RD", "P!" },
	{ "LP cP RD aP", "P" },
	{ "LP cP R- aP R- aP", "P" },
	{ "LP cP RD q-", "P!" },
	{ "LP cP RD aP ^- RD", "-" },
	{ "LP cP RD aP ^- RD q-", "-" },
	{ "LP cP RD aP ^- RD aP", "P" },

	/* It has really changed. */
	{ "LP cP RN aN", "N" },
	{ "LP cP R- a-", "-" },
	{ "LP cP uN", "N" },
	{ "LP aN", "N" },
	{ "LP RN uN", "N" },
	{ "LP ON q-", "N!" },

	/* What a reply has overruled stays so, until a lease says it again. */
	{ "LP cP aN SP", "N" },
	{ "LP cP aN ^- SP", "-" },
	{ "LP cP aN ^- LP", "P" },

	/* A form of configuration that reaches leases only. */
	{ "LP cD", "P" },
	{ "LP cD aD", "P!" },
	{ "LP cD aD SP", "P" },
	{ "LP cD RD aD", "P!" },
	{ "LP cD RN aD", "N!" },
	{ "LP uD", "P!" },
};

static struct answer *answer_for(char event, char place, uint64_t now)
{
	struct record record = {
		.requested = REQUESTED_YES,
		.renewal = strchr("RO", event) ? RENEWAL_CHANGED
			   : event == 'S'      ? RENEWAL_SAME
					       : RENEWAL_NONE,
		.server_on_link = event == 'O',
		.received = now,
	};

	if (place != '-')
		bytes_set(&record.options[OPTION_CIVIC], (char[]){ 2, 'N', 'O', 3, 1, place }, 6);
	return answer_from_record(strchr("cau", event) ? asked_kinds : recorded_kinds, &record);
}

START_TEST(whose_word_counts)
{
	struct arbiter arbiter = { 0 };
	uint64_t now = 0;

	for (const char *step = stories[_i].steps; *step; step += step[2] ? 3 : 2) {
		AUTO(answer_unref) struct answer *answer = answer_for(step[0], step[1], ++now);
		struct circumstances how = { *step == 'c' ? ERRAND_CHECK : ERRAND_ASK, *step != 'u',
					     true };

		if (*step == '^')
			arbiter_reset(&arbiter);
		else if (*step == 'q')
			arbiter_hear_nothing(&arbiter);
		else if (strchr("cau", *step))
			arbiter_hear_reply(&arbiter, answer, how);
		else
			arbiter_hear_record(&arbiter, answer, true);
	}

	const struct answer *counts = arbiter.verdict ? arbiter.verdict : arbiter.hook;
	char outcome[3] = "-";

	ck_assert_ptr_nonnull(counts);
	if (counts->address)
		outcome[0] = (char)counts->address_payload.data[5];
	if (counts->warning_count > 0)
		outcome[1] = '!';
	ck_assert_msg(streq(outcome, stories[_i].outcome), "%s: %s", stories[_i].steps, outcome);
	arbiter_reset(&arbiter);
}
END_TEST

void add_arbiter_tests(TCase *tests)
{
	tcase_add_loop_test(tests, whose_word_counts, 0, COUNT_OF(stories));
}
