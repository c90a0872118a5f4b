/* SPDX-License-Identifier: MIT */
#include "daemon/core/choice.h"
#include "tests/unit/unit.h"

#define NO_ADDRESS 9

/* The best first. Each loses to the one before it by one rule, and would win by every later one. */
static const struct rung {
	uint8_t what;
	bool wireless;
	uint64_t metric;
	enum family family;
	const char *name;
} ladder[] = {
	{ 2, true, NO_ROUTE, DHCPV6, "z" },  { 1, true, NO_ROUTE, DHCPV6, "y" },
	{ 0, false, NO_ROUTE, DHCPV6, "x" }, { 0, true, 5, DHCPV6, "w" },
	{ 0, true, 6, DHCPV4, "v" },         { 0, true, 6, DHCPV6, "b" },
	{ 0, true, 6, DHCPV6, "c" },         { NO_ADDRESS, false, 0, DHCPV4, "a" },
};

static struct store store;
static struct table links;
static struct settings settings;
static struct world world = { &store, &links, &settings, 1000 * USEC_PER_SEC, 0 };

static struct link *add(int ifindex, const struct rung *rung)
{
	struct record record = { .family = rung->family,
				 .attachment.ifindex = ifindex,
				 .received = 900 * USEC_PER_SEC,
				 .expires = 2000 * USEC_PER_SEC };
	struct link *link = link_new(&links, ifindex);

	stpcpy(link->name, rung->name);
	link->carrier = true;
	link->wireless = rung->wireless;
	link->metric[rung->family] = rung->metric;
	if (rung->what == NO_ADDRESS)
		bytes_from_hex(&record.options[OPTION_GEOLOC], "48150000004bd7800000000000000041");
	else
		bytes_set(&record.options[OPTION_CIVIC], (uint8_t[]){ rung->what, 'N', 'O' }, 3);

	AUTO(answer_unref) struct answer *answer = answer_from_record(&record);
	store_put(&store, ifindex, rung->family, FROM_HOOK, answer);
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
		store_put(&store, best.link->row.ifindex, ladder[i].family, FROM_HOOK, NULL);
	}
	ck_assert_ptr_null(choose(&world, NULL).answer);
}
END_TEST

static enum standing standing(void)
{
	return link_candidate(&world, 1, DHCPV6).standing;
}

START_TEST(what_ends_a_location)
{
	struct link *link = add(1, &ladder[0]);

	ck_assert_int_eq(standing(), STANDING_USABLE);
	ck_assert_uint_eq(next_expiry(&world), 2000 * USEC_PER_SEC);
	world.now = 2000 * USEC_PER_SEC;
	ck_assert_int_eq(standing(), STANDING_EXPIRED);
	ck_assert_uint_eq(next_expiry(&world), NEVER);
	world.now = 10 * USEC_PER_SEC; /* an earlier boot's record */
	ck_assert_int_eq(standing(), STANDING_MOVED);
	world.now = 1000 * USEC_PER_SEC;

	world.asleep = USEC_PER_SEC;
	ck_assert_int_eq(standing(), STANDING_MOVED);
	world.asleep = 0;

	/* Some devices go down and up without the kernel counting it. */
	link_set_carrier(link, false, 0, world.now);
	ck_assert_int_eq(standing(), STANDING_LINK_DOWN);
	link_set_carrier(link, true, 0, world.now);
	ck_assert_int_eq(standing(), STANDING_MOVED);

	link_remove(&links, link);
	ck_assert_int_eq(standing(), STANDING_NO_LINK);
}
END_TEST

void add_choice_tests(TCase *tests)
{
	tcase_add_loop_test(tests, the_order, 0, COUNT_OF(ladder));
	tcase_add_test(tests, what_ends_a_location);
}
