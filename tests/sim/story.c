/* SPDX-License-Identifier: MIT */
#include "tests/sim/story.h"

#include <assert.h>

#define BIT(feature) (1U << (feature))

static const char *const client_names[CLIENTS] = { "dhclient", "udhcpc", "dhcpcd", "networkd",
						   "static" };

static const struct {
	const char *name;
	unsigned percent, needs, excludes;
} features[FEATURES] = {
	[ASKS] = { "asks", 40, 0, 0 },
	[WIFI] = { "wifi", 15, 0, 0 },
	[BOND] = { "bond", 12, 0, BIT(WIFI) },
	[ONE_SUBNET] = { "one-subnet", 25, 0, 0 },
	[SHARED] = { "shared", 15, 0, 0 },
	[RESERVED] = { "reserved", 20, 0, 0 },
	[NO_OPTION] = { "no-option", 25, 0, 0 },
	[SLAAC] = { "slaac", 15, 0, 0 },
	[STATELESS] = { "dhcpv6", 60, BIT(SLAAC), 0 },
	[LLDP] = { "lldp", 45, 0, BIT(WIFI) },
	[MED] = { "med", 40, BIT(LLDP), 0 },
	[MED_WAITS] = { "med-waits", 50, BIT(MED), 0 },
	[DCBX] = { "dcbx", 10, BIT(LLDP), 0 },
	[FIRMWARE] = { "firmware", 3, 0, 0 },
	[SUBNET_ROWS] = { "subnet-rows", 25, 0, 0 },
	[PORT_ROWS] = { "port-rows", 15, 0, 0 },
	[HOOKS_ONLY] = { "hooks-only", 10, 0, 0 },
	[LISTEN] = { "listen", 30, 0, 0 },
	[NO_LEASE_FILE] = { "no-lease-file", 40, 0, 0 },
	[CLIENT_FIRST] = { "client-first", 25, 0, 0 },
	[PLACES] = { "places", 80, BIT(NO_OPTION), 0 },
	[OWN_ROUTERS] = { "own-routers", 45, BIT(PLACES) | BIT(ONE_SUBNET), 0 },
	[VIRTUAL_ROUTER] = { "virtual-router", 45, BIT(PLACES) | BIT(ONE_SUBNET),
			     BIT(OWN_ROUTERS) },
};

/* SplitMix64 */
uint32_t next_random(uint64_t *state)
{
	uint64_t z = *state += UINT64_C(0x9e3779b97f4a7c15);

	z = (z ^ z >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
	z = (z ^ z >> 27) * UINT64_C(0x94d049bb133111eb);
	return (uint32_t)(z ^ z >> 31);
}

void story_make_possible(struct story *story)
{
	if (story->client >= NETWORKD)
		story->features &= ~BIT(ASKS);
	if (story->client != NETWORKD)
		story->features &= ~BIT(NO_LEASE_FILE);
	for (enum feature feature = 0; feature < FEATURES; feature++)
		if ((features[feature].needs & ~story->features) ||
		    (features[feature].excludes & story->features))
			story->features &= ~BIT(feature);
}

static unsigned weight_of(const struct story *story, size_t event)
{
	bool is_users = after_prefix(event_types[event].name, "here");

	return is_users && !(story->features & BIT(PLACES)) ? 0 : event_types[event].weight;
}

static struct step invent_step(const struct story *story, uint64_t *state)
{
	static const uint32_t waits[] = { 1, 1, 2, 5, 5, 10, 20, 35, 35, 70, 130, 250 };
	bool quiet = (story->features & BIT(LISTEN)) && !(story->features & BIT(LLDP));
	unsigned total = 0;
	struct step step = { 0 };

	for (size_t i = 0; i < event_type_count; i++)
		total += weight_of(story, i);
	assert(total > 0);
	for (unsigned drawn = next_random(state) % total; drawn >= weight_of(story, step.event);)
		drawn -= weight_of(story, step.event++);

	/* Hours pass quickly only where no LLDP frame is due every half minute. */
	if (event_types[step.event].takes == TAKES_ROOM)
		step.argument = next_random(state) % ROOMS;
	else if (event_types[step.event].takes == TAKES_SECONDS)
		step.argument = !quiet || next_random(state) % 4 != 0
					? waits[next_random(state) % COUNT_OF(waits)]
				: next_random(state) % 8 != 0 ? 4000
							      : 90000;
	return step;
}

void story_invent(struct story *story, uint64_t seed)
{
	*story = (struct story){ .client = next_random(&seed) % (CLIENTS + 2) % CLIENTS };
	for (enum feature feature = 0; feature < FEATURES; feature++)
		if (next_random(&seed) % 100 < features[feature].percent)
			story->features |= BIT(feature);
	story_make_possible(story);
	for (size_t count = 3 + next_random(&seed) % 10; story->count < count;)
		story->steps[story->count++] = invent_step(story, &seed);
}

void story_print(const struct story *story)
{
	fputs(client_names[story->client], stdout);
	for (enum feature feature = 0; feature < FEATURES; feature++)
		if (story->features & BIT(feature))
			printf(" %s", features[feature].name);
	fputs(" :", stdout);
	for (const struct step *step = story->steps; step < story->steps + story->count; step++) {
		printf(" %s", event_types[step->event].name);
		if (event_types[step->event].takes == TAKES_ROOM)
			printf("-%c", 'A' + step->argument);
		else if (event_types[step->event].takes == TAKES_SECONDS)
			printf("-%u", step->argument);
	}
}

static bool parse_step(struct step *step, const char *word)
{
	for (step->event = 0; step->event < event_type_count; step->event++) {
		const struct event_type *type = &event_types[step->event];
		const char *rest = or_empty(after_prefix(word, type->name));
		uint64_t number;

		if (type->takes == TAKES_NOTHING && streq(word, type->name))
			return true;
		if (type->takes == TAKES_NOTHING || *rest++ != '-')
			continue;
		if (type->takes == TAKES_ROOM) {
			step->argument = (uint32_t)(*rest - 'A');
			return step->argument < ROOMS && !rest[1];
		}
		step->argument = parse_number(rest, &number) ? (uint32_t)number : 0;
		return step->argument > 0;
	}
	return false;
}

static bool parse_setup(struct story *story, const char *word)
{
	for (enum client client = 0; client < CLIENTS; client++) {
		if (streq(word, client_names[client])) {
			story->client = client;
			return true;
		}
	}
	for (enum feature feature = 0; feature < FEATURES; feature++) {
		if (streq(word, features[feature].name)) {
			story->features |= BIT(feature);
			return true;
		}
	}
	return false;
}

bool story_parse(struct story *story, char *text)
{
	bool in_steps = false;

	*story = (struct story){ 0 };
	for (const char *word; (word = strsep(&text, " "));) {
		if (streq(word, ":"))
			in_steps = true;
		else if (!in_steps ? !parse_setup(story, word)
				   : story->count == MAX_STEPS ||
					     !parse_step(&story->steps[story->count++], word))
			return false;
	}

	unsigned wanted = story->features;
	story_make_possible(story);
	return story->features == wanted;
}

static bool try_instead(struct story *story, struct story simpler, const char *promise)
{
	story_make_possible(&simpler);
	if (story_run(&simpler) != promise)
		return false;
	*story = simpler;
	return true;
}

void story_shrink(struct story *story, const char *promise)
{
	for (bool shrunk = true; shrunk;) {
		shrunk = false;
		for (size_t i = story->count; i-- > 0;) {
			struct story simpler = *story;

			memmove(simpler.steps + i, simpler.steps + i + 1,
				(--simpler.count - i) * sizeof(*simpler.steps));
			shrunk |= try_instead(story, simpler, promise);
		}
		for (enum feature feature = 0; feature < FEATURES; feature++) {
			struct story simpler = *story;

			simpler.features &= ~BIT(feature);
			shrunk |= simpler.features != story->features &&
				  try_instead(story, simpler, promise);
		}
	}
}
