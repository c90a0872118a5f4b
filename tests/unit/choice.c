/* SPDX-License-Identifier: MIT */
#include "daemon/core/explain.h"
#include "daemon/sources/dhcp/answer.h"
#include "daemon/stay/stays.h"
#include "tests/unit/unit.h"

#define COMPLETE 8 /* with `what` 0 */
#define NO_ADDRESS 9

/* The best first. Each loses to the one before it by one rule, and would win by every later one. */
static const struct rung {
	uint8_t what;
	bool wireless;
	uint64_t metric;
	enum family family;
	const char *name;
} ladder[] = {
	{ COMPLETE, true, NO_ROUTE, DHCPV6, "zz" },
	{ 2, true, NO_ROUTE, DHCPV6, "z" },
	{ 1, true, NO_ROUTE, DHCPV6, "y" },
	{ 0, false, NO_ROUTE, DHCPV6, "x" },
	{ 0, true, 5, DHCPV6, "w" },
	{ 0, true, 6, DHCPV4, "v" },
	{ 0, true, 6, DHCPV6, "b" },
	{ 0, true, 6, DHCPV6, "c" },
	{ NO_ADDRESS, false, 0, DHCPV4, "a" },
};

static struct world world = { .host.now = 1000 * USEC_PER_SEC };

static struct stays *stays;

static void set_carrier(struct link *link, bool carrier)
{
	struct link_facts facts = link->node.facts;

	facts.flags = carrier ? UINT_MAX & ~IFF_LOOPBACK : 0;
	link_set_facts(link, &facts);
}

static void set_asleep(uint64_t asleep)
{
	world.host.links.sleep.time = asleep;
	links_review(&world.host.links);
}

static struct link *add(int ifindex, const struct rung *rung)
{
	struct record record = { .family = rung->family,
				 .received = 900 * USEC_PER_SEC,
				 .expires = 2000 * USEC_PER_SEC };

	stays = stays ?: stays_new(NULL, &world.host.links);
	world.host.links.settled = 1; /* or it would look for notes */

	struct link *link = link_new(&world.host.links, ifindex);
	stpcpy(link->node.facts.name, rung->name);
	set_carrier(link, true);
	stays_survey(stays);
	link->wireless = rung->wireless;
	link->metric[rung->family] = rung->metric;
	if (rung->what == NO_ADDRESS)
		bytes_from_hex(&record.options[OPTION_GEOLOC], "48150000004bd7800000000000000041");
	else if (rung->what == COMPLETE)
		bytes_set(&record.options[OPTION_CIVIC], BYTES("\0NO\3\4Oslo\42\3Elm"));
	else
		bytes_set(&record.options[OPTION_CIVIC], (uint8_t[]){ rung->what, 'N', 'O' }, 3);

	AUTO(answer_unref) struct answer *answer = answer_from_record(recorded_kinds, &record);
	answer_bind(answer, link);
	store_put(&world.store, ifindex, answer->kind, answer);
	return link;
}

START_TEST(the_order)
{
	AUTO_FREE struct candidate *list = NULL;
	size_t count;

	/* The indices collide in the table, and their order is not the ladder's. */
	for (size_t i = 0; i < COUNT_OF(ladder); i++)
		add(1 + (int)((i + (size_t)_i) % COUNT_OF(ladder)) * 128, &ladder[i]);
	ck_assert_int_eq(list_candidates(&world, &list, &count), 0);
	ck_assert_uint_eq(count, COUNT_OF(ladder));

	for (size_t i = 0; i < count; i++) {
		struct candidate best = choose(&world, NULL);

		ck_assert_str_eq(list[i].link->name, ladder[i].name);
		ck_assert_ptr_eq(best.link, list[i].link);
		store_put(&world.store, best.link->row.ifindex, best.answer->kind, NULL);
	}
	ck_assert_ptr_null(choose(&world, NULL).answer);
}
END_TEST

static enum standing standing(void)
{
	return judge(&world, store_get(&world.store, 1, &recorded_kinds[DHCPV6])).standing;
}

START_TEST(what_ends_a_location)
{
	struct link *link = add(1, &ladder[0]);

	ck_assert_int_eq(standing(), STANDING_USABLE);
	ck_assert_uint_eq(next_expiry(&world), 2000 * USEC_PER_SEC);
	world.host.now = 2000 * USEC_PER_SEC;
	ck_assert_int_eq(standing(), STANDING_EXPIRED);
	ck_assert_uint_eq(next_expiry(&world), NEVER);
	world.host.now = 1000 * USEC_PER_SEC;

	set_asleep(USEC_PER_SEC);
	ck_assert_int_eq(standing(), STANDING_MOVED);
	answer_bind(store_get(&world.store, 1, &recorded_kinds[DHCPV6]), link);
	ck_assert_int_eq(standing(), STANDING_USABLE);

	/* Some devices go down and up without the kernel counting it. */
	set_carrier(link, false);
	ck_assert_int_eq(standing(), STANDING_LINK_DOWN);
	set_carrier(link, true);
	ck_assert_int_eq(standing(), STANDING_MOVED);

	link_remove(link);
	ck_assert_int_eq(standing(), STANDING_NO_LINK);
}
END_TEST

static const struct answer_kind first = { .name = "first", .rank = 1 },
				second = { .name = "second", .rank = 2 };

static struct answer *add_keyed(const struct link *link, const struct answer_kind *kind,
				const char *elin, const char *place_id)
{
	AUTO(answer_unref) struct answer *answer = answer_new(kind, sizeof(*answer));

	answer_bind(answer, link);
	answer->received = 900 * USEC_PER_SEC;
	ck_assert_int_eq(answer_set_keys(answer, elin, place_id), 0);
	store_put(&world.store, link->row.ifindex, kind, answer);
	return store_get(&world.store, link->row.ifindex, kind);
}

static void give_address(struct answer *answer, const uint8_t *data, size_t size)
{
	ck_assert_int_eq(
		answer_decode_address(answer, &(struct bytes){ (uint8_t *)data, size }, "it"), 0);
}

static void assert_keys(const char *elin, const char *place_id)
{
	struct candidate chosen = choose(&world, NULL);
	struct place_keys keys = candidate_keys(&world, &chosen);

	ck_assert_str_eq(keys.elin, elin);
	ck_assert_str_eq(keys.place_id, place_id);
}

START_TEST(keys_come_from_the_best_answer_of_the_link_that_agrees)
{
	struct link *link = add(1, &ladder[0]), *other = add(2, &ladder[1]);

	add_keyed(other, &first, "9", "far");
	assert_keys("", "");
	give_address(add_keyed(link, &second, "2", "b"), BYTES("\2NO"));
	assert_keys("2", "b");
	give_address(add_keyed(link, &first, "1", NULL), BYTES("\2NO\3\4OSLO"));
	assert_keys("1", "b");
	give_address(add_keyed(link, &first, "1", NULL), BYTES("\2NO\3\4Moss"));
	assert_keys("2", "b");
	add_keyed(link, &second, "2", "b")->expires = world.host.now;
	assert_keys("", "");
	ck_assert_int_eq(answer_refuse(add_keyed(link, &second, "2", "b"), "malformed"), 0);
	assert_keys("", "");
}
END_TEST

START_TEST(a_key_cannot_write_sip)
{
	static const char allowed[] = "+-._0123456789abcdefghijklmnopqrstuvwxyz"
				      "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
	struct link *link = add(1, &ladder[0]);

	for (int c = 1; c < 256; c++) {
		const char text[] = { 'a', (char)c, 'b', '\0' };
		const struct answer *answer = add_keyed(link, &first, text, text);

		ck_assert_str_eq(answer->elin, strchr(allowed, c) ? text : "");
		ck_assert_str_eq(answer->place_id, answer->elin);
		ck_assert_uint_eq(answer->warning_count, strchr(allowed, c) ? 0 : 2);
	}
	ck_assert_str_eq(add_keyed(link, &first, NULL, allowed + 2)->place_id, allowed + 2);
	ck_assert_str_eq(add_keyed(link, &first, NULL, allowed + 1)->place_id, "");
}
END_TEST

START_TEST(an_answer_with_no_reasons_of_its_own_is_explained)
{
	static const struct answer_kind kind = { "new", "New", "Manual", .rank = 1 };
	AUTO(answer_unref) struct answer *answer = answer_new(&kind, sizeof(*answer));
	struct candidate candidate;

	answer_bind(answer, add(1, &ladder[0]));
	candidate = judge(&world, answer);
	ck_assert_int_eq(explain_candidate(&candidate).state, LINK_NOT_OFFERED);
	answer->expires = world.host.now;
	candidate = judge(&world, answer);
	ck_assert_str_eq(explain_candidate(&candidate).text, "expired");
}
END_TEST

START_TEST(which_records_are_from_this_stay)
{
	struct link *link = add(1, &ladder[0]);
	struct stay_stamp stamp = stay_stamp_of(&link->node, world.host.links.sleep), other = stamp;
	uint64_t now = clock_usec(CLOCK_BOOTTIME);

	other.carrier_changes += 2;
	ck_assert_uint_eq(stay_of_record(link, &stamp, 0, now), link_stay(link));
	ck_assert_uint_eq(stay_of_record(link, &other, 0, now), 0);
	ck_assert_uint_eq(stay_of_record(link, &stamp, 0, 2 * now + USEC_PER_SEC),
			  0); /* an earlier boot's */

	/* While its script ran. */
	stay_end(link, CAUSE_SUBNET, now - 10);
	ck_assert_uint_eq(stay_of_record(link, &stamp, now - 20, now), link_stay(link));
	stay_end(link, CAUSE_SWITCH_PORT, now - 5);
	ck_assert_uint_eq(stay_of_record(link, &stamp, now - 20, now), 0);
}
END_TEST

void add_choice_tests(TCase *tests)
{
	tcase_add_test(tests, keys_come_from_the_best_answer_of_the_link_that_agrees);
	tcase_add_test(tests, a_key_cannot_write_sip);
	tcase_add_loop_test(tests, the_order, 0, COUNT_OF(ladder));
	tcase_add_test(tests, what_ends_a_location);
	tcase_add_test(tests, an_answer_with_no_reasons_of_its_own_is_explained);
	tcase_add_test(tests, which_records_are_from_this_stay);
}
