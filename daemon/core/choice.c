/* SPDX-License-Identifier: MIT */
#include "daemon/core/choice.h"

#include <errno.h>

#include "daemon/core/agreement.h"

enum standing link_standing(const struct link *link)
{
	if (link->ignored)
		return STANDING_IGNORED;
	if (link->tunnel)
		return STANDING_TUNNEL;
	return link->carrier ? STANDING_USABLE : STANDING_LINK_DOWN;
}

enum standing content_standing(const struct answer *answer)
{
	if (answer_has_location(answer))
		return STANDING_USABLE;
	return answer->fault ? STANDING_MALFORMED : STANDING_EMPTY;
}

static enum standing standing_on(const struct link *link, const struct answer *answer, uint64_t now)
{
	if (!link)
		return STANDING_NO_LINK;
	if (link_standing(link) != STANDING_USABLE)
		return link_standing(link);
	if (answer->expires <= now)
		return STANDING_EXPIRED;
	return stay_is_current(link, answer->stay) ? content_standing(answer) : STANDING_MOVED;
}

struct candidate judge(const struct world *world, struct answer *answer)
{
	if (!answer || answer->kind->everywhere)
		return (struct candidate){ answer, NULL,
					   answer ? content_standing(answer) : STANDING_EMPTY };

	const struct link *link = link_find(&world->host.links, answer->ifindex);
	return (struct candidate){ answer, link, standing_on(link, answer, world->host.now) };
}

static struct candidate candidate_in(const struct world *world, const struct slot *slot, size_t i)
{
	for (size_t other = 0; other < slot->count; other++)
		if (slot->answers[other]->kind->supersedes == slot->answers[i]->kind)
			return judge(world, NULL);
	return judge(world, slot->answers[i]);
}

uint64_t link_metric(const struct link *link)
{
	return link->metric[link->metric[IPV4] != NO_ROUTE ? IPV4 : IPV6];
}

static int decide(uint64_t a, uint64_t b, const char *reason, char *rule)
{
	if (rule)
		stpcpy(rule, reason);
	return a < b ? -1 : a > b;
}

static int decide_by_rank(const struct answer_kind *a, const struct answer_kind *b, char *rule)
{
	bool a_wins = a->everywhere == b->everywhere ? a->rank <= b->rank : a->everywhere;
	const struct answer_kind *winner = a_wins ? a : b, *loser = a_wins ? b : a;

	if (rule && winner->everywhere)
		snprintf(rule, RULE_SIZE, "%s overrides the network", winner->title);
	else if (rule)
		snprintf(rule, RULE_SIZE, "%s beats %s", winner->title, loser->title);
	return a == b ? 0 : a_wins ? -1 : 1;
}

enum tier {
	TIER_COMPLETE,
	TIER_USER,
	TIER_CORRECTED,
	TIER_INCOMPLETE
};

static enum tier tier_of(const struct candidate *candidate)
{
	if (candidate->answer->kind->from_user)
		return TIER_USER;
	if (!candidate->answer->complete)
		return TIER_INCOMPLETE;
	return candidate->answer->corrected ? TIER_CORRECTED : TIER_COMPLETE;
}

static int decide_by_tier(enum tier a, enum tier b, char *rule)
{
	static const char *const losses[] = {
		[TIER_USER] = "the network's complete address beats a user's",
		[TIER_CORRECTED] = "a user has corrected the other address",
		[TIER_INCOMPLETE] = "a user's place beats a location that is not complete",
	};

	return decide(a, b, losses[a > b ? a : b], rule);
}

int compare_candidates(const struct candidate *a, const struct candidate *b, char *rule)
{
	const struct answer *x = a->answer, *y = b->answer;

	if (a->standing != b->standing)
		return decide(a->standing, b->standing, "it is not usable", rule);
	if (x->kind->everywhere || y->kind->everywhere)
		return decide_by_rank(x->kind, y->kind, rule);
	if (x->kind->from_user != y->kind->from_user ||
	    (x->complete && y->complete && tier_of(a) != tier_of(b)))
		return decide_by_tier(tier_of(a), tier_of(b), rule);
	if (x->complete != y->complete)
		return decide(!x->complete, !y->complete,
			      "a complete address beats a location that is not", rule);
	if (!x->address != !y->address)
		return decide(!x->address, !y->address, "an address beats coordinates alone", rule);
	if (x->address && civic_address_what(x->address) != civic_address_what(y->address))
		return decide(civic_address_what(y->address), civic_address_what(x->address),
			      "a place nearer to the client (`what`) wins", rule);
	if (!a->link || !b->link)
		return strcmp(x->interface, y->interface);
	if (a->link->wireless != b->link->wireless)
		return decide(a->link->wireless, b->link->wireless, "wired beats wireless", rule);
	if (link_metric(a->link) != link_metric(b->link))
		return decide(link_metric(a->link), link_metric(b->link),
			      "the lower default-route metric wins", rule);
	if (x->kind->rank != y->kind->rank)
		return decide_by_rank(x->kind, y->kind, rule);
	if (rule)
		stpcpy(rule, "the first interface name wins a tie");
	return strcmp(a->link->name, b->link->name);
}

struct candidate choose(const struct world *world, const char *interface)
{
	struct candidate best = judge(world, NULL);

	FOR_EACH_ROW (struct slot, slot, &world->store.slots) {
		for (size_t i = 0; i < slot->count; i++) {
			struct candidate next = candidate_in(world, slot, i);

			if (next.standing == STANDING_USABLE &&
			    (!interface || (next.link && streq(next.link->name, interface))) &&
			    (!best.answer || compare_candidates(&next, &best, NULL) < 0))
				best = next;
		}
	}
	return best;
}

/* A switch may give an ELIN and no location. Nothing can vouch for that, so it must be faultless.
 */
static bool may_lend_keys(const struct candidate *lender, const struct answer *borrower)
{
	if (lender->standing == STANDING_EMPTY)
		return lender->answer && lender->answer->warning_count == 0;
	return lender->standing == STANDING_USABLE && !answers_disagree(lender->answer, borrower);
}

static const char *find_key(const struct world *world, const struct candidate *candidate,
			    const char *(*key_of)(const struct answer *))
{
	const struct slot *slot =
		candidate->link ? table_find(&world->store.slots, candidate->link->row.ifindex)
				: NULL;
	struct candidate best = judge(world, NULL);

	if (*key_of(candidate->answer) || !slot)
		return key_of(candidate->answer);
	for (size_t i = 0; i < slot->count; i++) {
		struct candidate next = candidate_in(world, slot, i);

		if (*key_of(slot->answers[i]) && may_lend_keys(&next, candidate->answer) &&
		    (!best.answer || compare_candidates(&next, &best, NULL) < 0))
			best = next;
	}
	return best.answer ? key_of(best.answer) : "";
}

static const char *elin_of(const struct answer *answer)
{
	return answer->elin;
}

static const char *place_id_of(const struct answer *answer)
{
	return answer->place_id;
}

struct place_keys candidate_keys(const struct world *world, const struct candidate *candidate)
{
	struct place_keys keys = { "", "" };

	if (candidate->standing == STANDING_USABLE && candidate->answer) {
		stpcpy(keys.elin, find_key(world, candidate, elin_of));
		stpcpy(keys.place_id, find_key(world, candidate, place_id_of));
	}
	return keys;
}

static int compare_for_sorting(const void *a, const void *b)
{
	return compare_candidates(a, b, NULL);
}

int list_candidates(const struct world *world, struct candidate **result, size_t *result_count)
{
	AUTO_FREE struct candidate *list = NULL;
	size_t count = 0;

	FOR_EACH_ROW (struct slot, slot, &world->store.slots) {
		for (size_t i = 0; i < slot->count; i++) {
			struct candidate next = candidate_in(world, slot, i);

			if (!next.answer || content_standing(next.answer) == STANDING_EMPTY)
				continue;
			if (!GROW(list, count))
				return -ENOMEM;
			list[count++] = next;
		}
	}

	if (list)
		qsort(list, count, sizeof(*list), compare_for_sorting);
	*result = TAKE(list);
	*result_count = count;
	return 0;
}

uint64_t next_expiry(const struct world *world)
{
	uint64_t next = NEVER;

	FOR_EACH_ROW (struct slot, slot, &world->store.slots)
		for (size_t i = 0; i < slot->count; i++)
			if (slot->answers[i]->expires > world->host.now)
				next = earlier(next, slot->answers[i]->expires);
	return next;
}

char *candidate_interface(const struct candidate *candidate, char label[ORIGIN_SIZE])
{
	return escape_text(label, ORIGIN_SIZE,
			   candidate->link ? candidate->link->name : candidate->answer->interface);
}

char *candidate_origin(const struct candidate *candidate, char origin[ORIGIN_SIZE])
{
	const struct answer_kind *kind = candidate->answer->kind;
	size_t used = strlen(candidate_interface(candidate, origin));

	if (kind->everywhere)
		snprintf(origin, ORIGIN_SIZE, "%s", kind->title);
	else
		snprintf(origin + used, ORIGIN_SIZE - used, " (%s)", kind->name);
	return origin;
}
