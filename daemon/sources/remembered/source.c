/* SPDX-License-Identifier: MIT */
#include "daemon/sources/remembered/source.h"

#include <errno.h>

#include "common/log.h"
#include "daemon/core/explain.h"
#include "daemon/sources/remembered/answer.h"
#include "daemon/sources/remembered/edit.h"
#include "daemon/sources/remembered/files.h"
#include "daemon/stay/networks.h"

/* A switch that ignores LLDP-MED speaks every 30 seconds (IEEE 802.1AB's msgTxInterval). */
#define SWITCH_WAIT (35 * USEC_PER_SEC)

static const struct reason doubts[] = {
	[NEW_ATTACHMENT] = { LINK_CONFIRM,
			     "a remembered place has this gateway, but not this access point or "
			     "switch port" },
	[PORT_UNHEARD] = { LINK_CONFIRM, "a remembered place has this gateway, but no switch has "
					 "named the port" },
	[UNCONFIRMED] = { LINK_CONFIRM,
			  "the place remembered for this network is in doubt, or was last seen "
			  "over 30 days ago" },
};

struct remembered {
	struct loop *loop;
	struct world *world;
	struct places places;
	struct table visits; /* of the attached links */
	bool identifies;     /* until then, no gateway is sent anything on our account */
	bool places_changed;
	uint64_t review_at;
	unsigned load_retry; /* not 0 while the places are unread */
};

struct own_visit {
	struct visit visit;
	enum recognition recognition;
	uint64_t began;
	uint64_t corrects[MAX_CORRECTIONS];
};

static uint64_t date(const struct remembered *remembered)
{
	const struct host *host = &remembered->world->host;

	return (host->boot_unix_time + host->now) / USEC_PER_SEC;
}

static void end_visit(struct remembered *remembered, struct own_visit *own)
{
	store_put(&remembered->world->store, own->visit.row.ifindex, &remembered_kind, NULL);
	table_remove(&remembered->visits, &own->visit.row);
	free(own);
}

static struct own_visit *begin_visit(struct remembered *remembered, const struct link *link)
{
	struct own_visit *own = calloc(1, sizeof(*own));

	if (!own)
		return NULL;
	own->visit.row.ifindex = link->row.ifindex;
	table_insert(&remembered->visits, &own->visit.row);
	return own;
}

static void give_answer(struct remembered *remembered, const struct link *link,
			const struct saved_place *place)
{
	struct world *world = remembered->world;
	struct answer *known = store_get(&world->store, link->row.ifindex, &remembered_kind);
	AUTO(answer_unref) struct answer *answer = NULL;

	if (place && answer_from_place(&answer, place->name, &place->content) < 0)
		log_failure(-ENOMEM, "use a remembered place");
	if (answer) {
		answer_bind(answer, link);
		answer->received = judge(world, known).standing == STANDING_USABLE &&
						   answer_same_location(answer, known)
					   ? known->received
					   : world->host.now;
	}
	store_put(&world->store, link->row.ifindex, &remembered_kind, answer);
}

static enum state state_for(struct remembered *remembered, const struct own_visit *own)
{
	uint64_t now = remembered->world->host.now;

	if (own->recognition == UNRECOGNISED)
		return STATE_UNKNOWN_NETWORK;
	if (own->recognition == RECOGNISED) {
		remembered->review_at = earlier(remembered->review_at, now + DAY * USEC_PER_SEC);
		return STATE_LOCATED;
	}
	if (own->recognition != PORT_UNHEARD || now >= own->began + SWITCH_WAIT)
		return STATE_CONFIRM;
	remembered->review_at = earlier(remembered->review_at, own->began + SWITCH_WAIT);
	return STATE_ASKING;
}

static void review(struct remembered *remembered, const struct link *link)
{
	struct own_visit *own = table_find(&remembered->visits, link->row.ifindex);

	if (!link_is_attached(remembered->world, link)) {
		if (own)
			end_visit(remembered, own);
		return;
	}
	if (!own && !(own = begin_visit(remembered, link))) {
		log_failure(-ENOMEM, "look for a remembered place");
		return;
	}

	struct visit *visit = &own->visit;
	if (visit->network.stay != link_stay(link))
		own->began = remembered->world->host.now;
	visit->network.stay = link_stay(link);
	if (remembered->identifies)
		fingerprint_take(&visit->network, link);

	struct match match = match_network(&remembered->places, &visit->network, date(remembered));
	own->recognition = match.recognition;
	visit->state = state_for(remembered, own);
	stpcpy(visit->name, match.place ? match.place->name : "");
	visit->owner = match.place ? match.place->owner : 0;
	memset(own->corrects, 0, sizeof(own->corrects));
	if (match.recognition == RECOGNISED) {
		memcpy(own->corrects, match.binding->corrects, sizeof(own->corrects));
		match_note_presence(&match, &visit->network, date(remembered));
	}
	give_answer(remembered, link, match.recognition == RECOGNISED ? match.place : NULL);
}

static const struct link *link_in_stay(const struct world *world, uint64_t stay)
{
	FOR_EACH_ROW (struct link, link, &world->host.links.table)
		if (link->carrier && link_stay(link) == stay)
			return link;
	return NULL;
}

static bool stay_lasts(uint64_t stay, void *world)
{
	return link_in_stay(world, stay);
}

/* An answer on any link may be one, so this source is updated after the others. */
static void mark_corrected(struct remembered *remembered)
{
	uint64_t digests[4 * MAX_CORRECTIONS];
	size_t count = 0;

	FOR_EACH_ROW (const struct own_visit, own, &remembered->visits)
		for (size_t i = 0; i < MAX_CORRECTIONS && count < COUNT_OF(digests); i++)
			if (own->corrects[i] != 0)
				digests[count++] = own->corrects[i];
	store_mark_corrected(&remembered->world->store, digests, count);
}

static void load(struct remembered *remembered)
{
	remembered->load_retry =
		loop_retry_later(remembered->loop, places_load(&remembered->places));
	remembered->identifies |= remembered->places.count > 0;
	remembered->places_changed = true;
}

static uint64_t update(void *self)
{
	struct remembered *remembered = self;
	struct world *world = remembered->world;
	struct link *link;

	if (loop_retry_is_due(remembered->loop, &remembered->load_retry))
		load(remembered);
	if (remembered->places_changed || world->host.now >= remembered->review_at) {
		remembered->places_changed = false;
		remembered->review_at = NEVER;
		FOR_EACH_ROW (struct link, any, &world->host.links.table)
			review(remembered, any);
	} else {
		LIST_FOREACH (link, &world->host.links.changed, among_changed)
			review(remembered, link);
	}

	FOR_EACH_ROW (struct own_visit, own, &remembered->visits)
		if (!link_find(&world->host.links, own->visit.row.ifindex))
			end_visit(remembered, own);
	if (remembered->identifies)
		mark_corrected(remembered);
	places_end_stays(&remembered->places, stay_lasts, world);
	return remembered->review_at;
}

static void review_soon(struct remembered *remembered)
{
	remembered->identifies = remembered->places_changed = true;
	loop_changed(remembered->loop);
}

static void prepare(void *self)
{
	struct remembered *remembered = self;

	if (!remembered->identifies)
		review_soon(remembered);
}

static int find_network(struct remembered *remembered, uint64_t stay, struct fingerprint *network,
			struct place_outcome *outcome)
{
	const struct link *link = link_in_stay(remembered->world, stay);

	if (remembered->load_retry != 0)
		return -EAGAIN;
	if (!link || !link_is_attached(remembered->world, link))
		return REFUSE(outcome, -ESTALE,
			      "the host has slept or changed networks meanwhile, and may be "
			      "elsewhere now");
	fingerprint_take(network, link);
	return 0;
}

static int remember(void *self, const struct place_request *request, struct place_outcome *outcome)
{
	struct remembered *remembered = self;
	AUTO(answer_unref) struct answer *answer = NULL;
	struct fingerprint network;

	int r = find_network(remembered, request->stay, &network, outcome);
	if (r == 0 && (place_has_content(&request->content) || !*request->name))
		r = answer_from_place(&answer, request->name, &request->content);
	if (r < 0)
		return r;
	if (answer && (answer->fault || !answer_has_location(answer)))
		return REFUSE(outcome, -EINVAL, "%s",
			      answer->fault ? answer->fault : "a place needs a name or an address");

	if (*request->name)
		stpcpy(outcome->name, request->name);
	else
		places_choose_name(&remembered->places, request, answer_town(answer),
				   outcome->name);
	review_soon(remembered);
	return places_remember(&remembered->places, request, &network, date(remembered), outcome);
}

static int forget(void *self, const struct place_request *request, struct place_outcome *outcome)
{
	struct remembered *remembered = self;
	struct saved_place *place = places_find(&remembered->places, request->user, request->name);

	if (remembered->load_retry != 0)
		return -EAGAIN;
	if (!place)
		return REFUSE(outcome, -ENOENT, "you have no place named \"%s\"", request->name);
	review_soon(remembered);
	return places_remove(&remembered->places, place);
}

static int reject(void *self, const struct place_request *request, struct place_outcome *outcome)
{
	struct remembered *remembered = self;
	struct fingerprint network;

	int r = find_network(remembered, request->stay, &network, outcome);
	if (r < 0)
		return r;

	struct match match = match_network(&remembered->places, &network, date(remembered));
	review_soon(remembered);
	return match.place ? place_reject(match.place, &network) : 0;
}

static const struct places *places(const void *self)
{
	return &((const struct remembered *)self)->places;
}

/* A network that stays put tells more than a hotspot, and a cable more than a radio. */
static bool tells_more(const struct visit *a, const struct visit *b, const struct links *links)
{
	const struct link *x = link_find(links, a->row.ifindex),
			  *y = link_find(links, b->row.ifindex);

	if (!a->network.may_move != !b->network.may_move)
		return !a->network.may_move;
	if ((a->network.gateway_count == 0) != (b->network.gateway_count == 0))
		return a->network.gateway_count > 0;
	if (x->wireless != y->wireless)
		return !x->wireless;
	return link_metric(x) != link_metric(y) ? link_metric(x) < link_metric(y)
						: strcmp(x->name, y->name) < 0;
}

static const struct visit *visit_of(const void *self, const struct link *link)
{
	const struct remembered *remembered = self;
	const struct visit *best = NULL;

	if (link)
		return table_find(&remembered->visits, link->row.ifindex);
	FOR_EACH_ROW (const struct visit, visit, &remembered->visits)
		if (!best || tells_more(visit, best, &remembered->world->host.links))
			best = visit;
	return best;
}

static bool awaits(const void *self, const struct link *link)
{
	const struct remembered *remembered = self;
	const struct world *world = remembered->world;

	if (!remembered->identifies)
		return false;
	FOR_EACH_ROW (const struct visit, visit, &remembered->visits) {
		const struct link *visited = link_find(&world->host.links, visit->row.ifindex);

		if (visited && (!link || link == visited) && stay_awaits_gateway(visited))
			return true;
	}
	return false;
}

/* An unknown network is the rule, and not worth a word. */
static void explain(const void *self, const struct link *link, struct findings *findings)
{
	const struct remembered *remembered = self;
	const struct own_visit *own = table_find(&remembered->visits, link->row.ifindex);
	struct candidate candidate =
		judge(remembered->world,
		      store_get(&remembered->world->store, link->row.ifindex, &remembered_kind));

	if (candidate.answer && content_standing(candidate.answer) != STANDING_EMPTY)
		finding_named(findings, remembered_kind.name)->reason =
			explain_candidate(&candidate);
	else if (own && doubts[own->recognition].text)
		finding_named(findings, remembered_kind.name)->reason = doubts[own->recognition];
}

static const char *trouble(const void *self)
{
	const struct places *all = places(self);

	if (((const struct remembered *)self)->load_retry != 0)
		return "the remembered places are unread, for lack of memory or descriptors";
	for (size_t i = 0; i < all->count; i++)
		if (all->list[i]->damaged)
			return "a remembered place cannot be read; \"civicctl places\" names it to "
			       "its owner";
	return NULL;
}

static void stop(void *self)
{
	struct remembered *remembered = self;

	FOR_EACH_ROW (struct own_visit, own, &remembered->visits)
		end_visit(remembered, own);
	places_clear(&remembered->places);
	free(remembered);
}

static void *start(struct loop *loop, struct world *world)
{
	struct remembered *remembered = calloc(1, sizeof(*remembered));

	if (!remembered)
		return NULL;
	remembered->loop = loop;
	remembered->world = world;
	load(remembered);
	return remembered;
}

const struct source remembered_source = {
	.start = start,
	.update = update,
	.awaits = awaits,
	.explain = explain,
	.trouble = trouble,
	.stop = stop,
	.keeper = &(const struct place_keeper){ remember, forget, reject, places, answer_from_place,
						prepare, visit_of },
};
