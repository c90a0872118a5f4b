/* SPDX-License-Identifier: MIT */
#include "daemon/core/agreement.h"
#include "tests/unit/unit.h"

static const struct answer_kind kind = { .name = "test" };

/* In octal: 3 is the city, 6 is A6, 33 the floor and 42 the road. */
#define PAIR(a, b, disagree) BYTES("\2" a), BYTES("\2" b), disagree
static const struct {
	const uint8_t *a;
	size_t a_size;
	const uint8_t *b;
	size_t b_size;
	bool disagree;
} pairs[] = {
	{ PAIR("NO\3\4Oslo", "NO\3\4OSLO", false) },
	{ PAIR("NO\3\5Bodø", "NO\3\5BODØ", false) },
	{ PAIR("NO\3\5Bodø", "NO\3\5Bodö", true) },
	{ PAIR("NO\3\4Oslo", "EU", false) },
	{ PAIR("NO\3\4Oslo", "SE", true) },
	{ PAIR("NO\3\4Oslo", "SE\3\4Oslo", true) },
	{ PAIR("NO\3\4Oslo", "NO\3\4Oslo\33\1B", false) },
	{ PAIR("NO\3\4Oslo\33\1A", "NO\3\4Oslo\33\1B", true) },
	{ PAIR("NO\6\3Elm", "NO\42\3elm", false) },
	{ PAIR("NO\6\3Elm", "NO\42\3Oak", true) },
	{ PAIR("NO\6\3Elm", "NO\6\4West\42\3Elm", false) },
	{ PAIR("NO\6\4West", "NO\6\4West\42\3Elm", false) },
	{ PAIR("NO\6\4West\42\3Oak", "NO\6\4West\42\3Elm", true) },
	{ PAIR("NO\6\4East\42\3Elm", "NO\6\4West\42\3Elm", true) },
	{ PAIR("BE\0\2fr\3\4Mons\0\2nl\3\6Bergen", "BE\3\6Bergen", false) },
	{ PAIR("BE\0\2fr\3\4Mons\0\2nl\3\6Bergen", "BE\3\4Gent", true) },
	{ PAIR("NO\50\11urn:x d A", "NO\50\11urn:x d B", true) },
	{ PAIR("NO\50\11urn:x d A", "NO\50\11urn:y d B", false) },
};

static struct answer *with_address(const uint8_t *data, size_t size)
{
	struct answer *answer = answer_new(&kind, sizeof(*answer));

	ck_assert_int_eq(
		answer_decode_address(answer, &(struct bytes){ (uint8_t *)data, size }, "it"), 0);
	ck_assert_uint_eq(answer->warning_count, 0);
	return answer;
}

/* Option 123 with 20 bits of resolution, some 50 m, and the altitude in floors. */
static struct answer *with_point(double latitude, double longitude, uint8_t floor)
{
	struct answer *answer = answer_new(&kind, sizeof(*answer));
	uint8_t option[16] = { [10] = 0x27, 0x80, 0, floor, 0, 1 };
	const double axes[] = { latitude, longitude };

	for (size_t i = 0; i < 10; i++) {
		uint64_t axis = (uint64_t)(int64_t)(axes[i / 5] * (1 << 25)) % (1ULL << 34);

		option[i] = (uint8_t)((20ULL << 34 | axis) >> (32 - i % 5 * 8));
	}
	ck_assert_int_eq(answer_decode_geo(answer, 123, &(struct bytes){ option, 16 }, "it"), 0);
	ck_assert_ptr_nonnull(answer->geo);
	return answer;
}

static bool disagree(struct answer *a, struct answer *b)
{
	bool result = answers_disagree(a, b);

	ck_assert_int_eq(answers_disagree(b, a), result);
	answer_unref(a);
	answer_unref(b);
	return result;
}

START_TEST(spellings_agree_and_places_do_not)
{
	ck_assert_int_eq(disagree(with_address(pairs[_i].a, pairs[_i].a_size),
				  with_address(pairs[_i].b, pairs[_i].b_size)),
			 pairs[_i].disagree);
}
END_TEST

START_TEST(regions_agree_if_they_touch_on_one_floor)
{
	ck_assert(!disagree(with_point(59.9, 10.7, 2), with_point(59.9003, 10.7, 2)));
	ck_assert(!disagree(with_point(0, 179.9999, 2), with_point(0, -179.9999, 2)));
	ck_assert(disagree(with_point(59.9, 10.7, 2), with_point(59.91, 10.7, 2)));
	ck_assert(disagree(with_point(59.9, 10.7, 2), with_point(59.9, 10.7, 3)));
	ck_assert(!disagree(with_point(59.9, 10.7, 2), with_address(BYTES("\2NO"))));
}
END_TEST

void add_agreement_tests(TCase *tests)
{
	tcase_add_loop_test(tests, spellings_agree_and_places_do_not, 0, COUNT_OF(pairs));
	tcase_add_test(tests, regions_agree_if_they_touch_on_one_floor);
}
