/* SPDX-License-Identifier: MIT */
#include "daemon/sources/remembered/match.h"
#include "tests/unit/unit.h"

#define NOW (20000 * DAY)
#define ROUTER "192.168.1.0/24 via 02:00:00:00:00:01"
#define OTHER_ROUTER "192.168.1.0/24 via 02:00:00:00:00:02"
#define HALL ACCESS_POINT_PREFIX "02:00:00:00:01:00"
#define ATTIC ACCESS_POINT_PREFIX "02:00:00:00:02:00"
#define DESK SWITCH_PREFIX "sw1, port 7"

#define AT(where, ...)                                                                         \
	{                                                                                      \
		.scope = SCOPE_ATTACHMENT, .gateway = ROUTER, .attachment = where, __VA_ARGS__ \
	}
#define WHOLE(...)                                                     \
	{                                                              \
		.scope = SCOPE_GATEWAY, .gateway = ROUTER, __VA_ARGS__ \
	}
#define ON(router, where, ...)                       \
	{                                            \
		9, { router }, 1, where, __VA_ARGS__ \
	}

/* Place 0 has the first binding, and place 1 the second, which is the later statement. */
static const struct {
	struct binding bindings[2];
	struct fingerprint network;
	enum recognition recognition;
	size_t place;
} cases[] = {
	{ { AT(HALL, .seen = NOW) }, ON(ROUTER, HALL, true, NULL), RECOGNISED, 0 },
	{ { AT(HALL, .seen = NOW) }, ON(OTHER_ROUTER, HALL, true, NULL), UNRECOGNISED, 0 },
	{ { AT(HALL, .seen = NOW) }, ON(ROUTER, ATTIC, true, NULL), NEW_ATTACHMENT, 0 },
	{ { AT(HALL, .seen = NOW) }, ON(ROUTER, "", false, NULL), NEW_ATTACHMENT, 0 },
	{ { AT("", .seen = NOW) }, ON(ROUTER, "", true, NULL), NEW_ATTACHMENT, 0 },
	{ { AT("", .seen = NOW) }, ON(ROUTER, DESK, false, NULL), NEW_ATTACHMENT, 0 },
	{ { WHOLE(.seen = NOW) }, ON(ROUTER, ATTIC, true, NULL), RECOGNISED, 0 },
	{ { WHOLE(.seen = NOW) }, ON(ROUTER, "", false, "metered"), UNRECOGNISED, 0 },
	{ { WHOLE(.seen = NOW, .fixed = true) }, ON(ROUTER, "", false, "metered"), RECOGNISED, 0 },

	{ { WHOLE(.seen = NOW - 30 * DAY) }, ON(ROUTER, "", false, NULL), RECOGNISED, 0 },
	{ { WHOLE(.seen = NOW - 30 * DAY - 1) }, ON(ROUTER, "", false, NULL), UNCONFIRMED, 0 },
	{ { WHOLE(.seen = NOW + 2 * DAY) }, ON(ROUTER, "", false, NULL), UNCONFIRMED, 0 },
	{ { WHOLE(.seen = 0, .stay = 9) }, ON(ROUTER, "", false, NULL), UNCONFIRMED, 0 },
	{ { { SCOPE_STAY, .stay = 9, .seen = 1 } }, ON(ROUTER, "", false, NULL), RECOGNISED, 0 },
	{ { { SCOPE_STAY, .stay = 8, .seen = NOW } },
	  ON(ROUTER, "", false, NULL),
	  UNRECOGNISED,
	  0 },

	{ { WHOLE(.seen = NOW), AT(HALL, .seen = NOW) },
	  ON(ROUTER, HALL, true, NULL),
	  RECOGNISED,
	  1 },
	{ { WHOLE(.seen = NOW), AT(HALL, .seen = NOW) },
	  ON(ROUTER, ATTIC, true, NULL),
	  RECOGNISED,
	  0 },
	{ { AT(HALL, .seen = NOW), WHOLE(.seen = NOW) },
	  ON(ROUTER, HALL, true, NULL),
	  RECOGNISED,
	  1 },
	{ { WHOLE(.seen = NOW), AT(HALL, .seen = 0) },
	  ON(ROUTER, HALL, true, NULL),
	  UNCONFIRMED,
	  1 },
	{ { AT(DESK, .seen = NOW), AT("", .seen = NOW) },
	  ON(ROUTER, "", false, NULL),
	  PORT_UNHEARD,
	  0 },
	{ { WHOLE(.seen = NOW), AT(DESK, .seen = NOW) },
	  ON(ROUTER, "", false, NULL),
	  PORT_UNHEARD,
	  1 },
	{ { AT(DESK, .seen = NOW), WHOLE(.seen = NOW) },
	  ON(ROUTER, "", false, NULL),
	  RECOGNISED,
	  1 },
};

START_TEST(what_is_recognised)
{
	struct binding bindings[2] = { cases[_i].bindings[0], cases[_i].bindings[1] };
	struct saved_place two[2] = { { .bindings = &bindings[0], .binding_count = 1 },
				      { .bindings = &bindings[1], .binding_count = 1 } };

	bindings[1].made = 1;
	for (size_t first = 0; first < 2; first++) {
		struct places places = { (struct saved_place *[]){ &two[first], &two[!first] }, 2 };
		struct match match = match_network(&places, &cases[_i].network, NOW);

		ck_assert_int_eq(match.recognition, cases[_i].recognition);
		ck_assert_ptr_eq(match.place,
				 match.recognition == UNRECOGNISED ? NULL : &two[cases[_i].place]);
	}
}
END_TEST

static char *stored_place(size_t binding_count, size_t address_size)
{
	static uint8_t payload[MAX_PLACE_PAYLOAD];
	AUTO(place_free) struct saved_place *place = place_new(1000, "Home");
	struct place_content content = {
		{ payload, address_size }, { payload, 16 }, "+1555", "id"
	};

	ck_assert_int_eq(place_set_content(place, &content), 0);
	while (place->binding_count < binding_count) {
		struct binding *binding = place_add_binding(place);

		*binding = (struct binding){ SCOPE_ATTACHMENT, true, UINT64_MAX,
					     .made = UINT64_MAX - 1, .seen = UINT64_MAX - 2 };
		memset(binding->gateway, 'g', GATEWAY_SIZE - 1);
		memset(binding->attachment, '=', ATTACHMENT_SIZE - 1);
		for (uint64_t i = 0; i < MAX_CORRECTIONS; i++)
			binding_add_correction(binding, UINT64_MAX - i);
	}
	return place_to_text(place);
}

static int read_back(const char *text, char **rewritten)
{
	AUTO(place_free) struct saved_place *place = place_new(1000, "Home");
	AUTO_FREE char *copy = strdup(text);

	int r = place_from_text(place, copy);
	if (rewritten)
		*rewritten = place_to_text(place);
	return r;
}

START_TEST(the_largest_place_fits_its_file_and_comes_back)
{
	AUTO_FREE char *text = stored_place(MAX_BINDINGS, MAX_PLACE_PAYLOAD), *again = NULL;

	ck_assert_uint_lt(strlen(text), MAX_PLACE_FILE);
	ck_assert_int_eq(read_back(text, &again), 0);
	ck_assert(streq(again, text));
}
END_TEST

START_TEST(every_flipped_bit_and_every_cut_is_noticed)
{
	AUTO_FREE char *text = stored_place(1, 20);

	for (char *at = text; *at; at++) {
		char whole = *at;

		for (int bit = 0; bit <= 8; bit++) {
			*at = (char)(bit < 8 ? whole ^ 1 << bit : 0);
			ck_assert_int_eq(read_back(text, NULL), -EBADMSG);
		}
		*at = whole;
	}
}
END_TEST

void add_remembered_tests(TCase *tests)
{
	tcase_add_loop_test(tests, what_is_recognised, 0, COUNT_OF(cases));
	tcase_add_test(tests, the_largest_place_fits_its_file_and_comes_back);
	tcase_add_test(tests, every_flipped_bit_and_every_cut_is_noticed);
}
