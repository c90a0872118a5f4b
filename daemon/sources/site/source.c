/* SPDX-License-Identifier: MIT */
#include "daemon/sources/site/source.h"

#include <errno.h>

#include "common/log.h"
#include "daemon/core/explain.h"
#include "daemon/sources/site/loader.h"
#include "daemon/stay/networks.h"
#include "daemon/stay/peers.h"
#include "site/match.h"
#include "site/place.h"

/* The network knows a host better than a row for a whole switch or subnet does. */
enum {
	NARROW,
	BROAD,
	KINDS
};
static const struct answer_kind kinds[KINDS] = {
	{ "site", "a site row for a port or access point", "Wiremap", .rank = 10 },
	{ "site", "a site row for a switch or subnet", "Wiremap", .rank = 50 },
};

static const struct reason loading = { LINK_ASKING, "still reading the site table" };
static const struct reason no_match = { LINK_NO_MATCH, "no row of the site table matches" };
static const struct reason unlisted_port = {
	LINK_NO_MATCH,
	"the site table has rows for other ports of this switch, but none for this one"
};
static const struct reason lacks_gateway = { LINK_NO_MATCH,
					     "the site table has this private subnet, but without "
					     "the gateway-mac that tells it from a home's" };
static const struct reason rivals = {
	LINK_CONFLICT, "the site table gives different places for two of this link's subnets"
};

struct site {
	struct world *world;
	struct loader loader;
};

/* A match, or why there is none. */
struct site_answer {
	struct answer answer;
	bool port_is_unlisted;
};

struct survey {
	struct site_sighting sighting;
	struct site_network networks[MAX_NETWORKS];
	char gateways[MAX_NETWORKS][MAC_TEXT_SIZE];
};

static void sight_networks(struct survey *survey, const struct link *link)
{
	struct network confirmed[MAX_NETWORKS];

	survey->sighting.networks = survey->networks;
	survey->sighting.network_count = stay_networks(link, confirmed);
	for (size_t i = 0; i < survey->sighting.network_count; i++) {
		struct site_network *network = &survey->networks[i];

		network->address.v6 = confirmed[i].family == IPV6;
		memcpy(network->address.address, confirmed[i].address.bytes,
		       sizeof(network->address.address));
		format_mac(survey->gateways[i], confirmed[i].gateway_mac);
		network->gateway_mac = confirmed[i].has_gateway_mac ? survey->gateways[i] : NULL;
	}
}

static bool match_peer(const struct site_table *table, const struct peer *peer,
		       struct site_match *match)
{
	const struct site_sighting access_point = { .bssid = peer->id };
	const struct site_sighting port = { peer->id, peer->name, peer->address, peer->port,
					    .port_description = peer->description };

	return site_match(table, peer->is_access_point ? &access_point : &port, match);
}

/*
 * One that has been heard in this stay counts if it alone has a row, or the rows agree. Another may
 * be left over from before a move, or be a second switch on the cable: there is no telling.
 */
static bool match_peers(const struct site_table *table, const struct link *link,
			struct site_match *match, bool *port_is_unlisted)
{
	const struct peer *peers[MAX_PEERS];
	bool any = false, found = false;
	struct site_match next;

	for (size_t i = 0, count = stay_peers(link, peers); i < count; i++) {
		bool has_row = match_peer(table, peers[i], &next);

		*port_is_unlisted |= next.port_is_unlisted && stay_includes(link, peers[i]->heard);
		if (!has_row)
			continue;
		if (any && !site_table_same_place(table, &match->entry, &next.entry))
			return false;
		if (!found)
			*match = next;
		any = true;
		found = found || stay_includes(link, peers[i]->heard);
	}
	return found;
}

static bool find_row(const struct site_table *table, const struct link *link,
		     struct site_match *match)
{
	struct survey survey = { 0 };
	bool port_is_unlisted = false;

	bool found = match_peers(table, link, match, &port_is_unlisted);
	if (!found && site_table_has(table, KEY_SUBNET))
		sight_networks(&survey, link);
	found = found || site_match(table, &survey.sighting, match);
	match->port_is_unlisted =
		port_is_unlisted && !(found && match->entry.key.kind < KEY_SWITCH);
	return found;
}

static int fill_in(struct answer *answer, const struct site_table *table,
		   const struct site_match *match)
{
	const struct site_entry *entry = &match->entry;
	AUTO_SITE_PLACE struct site_place place = { 0 };
	struct site_cells cells;

	int r = site_place_build(&place, table, entry);
	if (r == 0)
		r = answer_take_address(answer, TAKE(place.address));
	answer->geo = TAKE(place.geo);
	answer->row = entry->row;
	if (r == 0 && match->port_is_unlisted)
		r = answer_warn(answer,
				"the site table has rows for other ports of this switch, but none "
				"for this one, so the place is less exact and may be wrong");

	/* An ID that is no key still joins two rows, which is no fault; site install mentions it.
	 */
	site_table_place(table, entry, &cells);
	const char *id = or_empty(cells.of[FIELD_ID]);
	return r < 0 ? r : answer_set_keys(answer, place.elin, is_place_key(id) ? id : NULL);
}

static struct answer *answer_on(const struct store *store, const struct link *link)
{
	struct answer *narrow = store_get(store, link->row.ifindex, &kinds[NARROW]);

	return narrow ? narrow : store_get(store, link->row.ifindex, &kinds[BROAD]);
}

/* Returns a reference, or NULL. */
static struct answer *look_up(struct site *site, const struct link *link)
{
	const struct world *world = site->world;
	struct answer *known = answer_on(&world->store, link);
	AUTO(answer_unref) struct answer *answer = NULL;
	struct site_match match;

	if (link_standing(link) != STANDING_USABLE || link->loopback || link_is_inward(link) ||
	    !link_speaks_for_cable(link))
		return NULL;

	bool found = find_row(site->loader.table, link, &match);
	if (found && known && judge(world, known).standing == STANDING_USABLE &&
	    known->row == match.entry.row &&
	    CONTAINER_OF(known, struct site_answer, answer)->port_is_unlisted ==
		    match.port_is_unlisted &&
	    (known->kind == &kinds[NARROW]) == (match.entry.key.kind < KEY_SWITCH)) {
		answer_replace(&answer, known);
		return TAKE(answer);
	}
	/* A cable that nothing uses and that shows no switch is not worth a word. */
	if (!found && !stay_peer(link) && !link_is_in_use(link))
		return NULL;

	answer = answer_new(&kinds[found && match.entry.key.kind < KEY_SWITCH ? NARROW : BROAD],
			    sizeof(struct site_answer));
	if (!answer || (found && fill_in(answer, site->loader.table, &match) < 0)) {
		log_failure(-ENOMEM, "use the site table");
		return NULL;
	}
	CONTAINER_OF(answer, struct site_answer, answer)->port_is_unlisted = match.port_is_unlisted;
	answer_bind(answer, link);
	answer->received = world->host.now;
	answer->absence = match.rivals[0]          ? rivals
			  : match.lacks_gateway    ? lacks_gateway
			  : match.port_is_unlisted ? unlisted_port
						   : no_match;
	return TAKE(answer);
}

static void withdraw_all(struct site *site)
{
	for (size_t i = 0; i < KINDS; i++)
		store_withdraw_all(&site->world->store, &kinds[i]);
}

static void review(struct site *site, const struct link *link)
{
	AUTO(answer_unref) struct answer *answer = look_up(site, link);

	for (size_t i = 0; i < KINDS; i++)
		store_put(&site->world->store, link->row.ifindex, &kinds[i],
			  answer && answer->kind == &kinds[i] ? answer : NULL);
}

static uint64_t update(void *self)
{
	struct site *site = self;
	struct links *links = &site->world->host.links;
	struct link *link;

	if (loader_update(&site->loader)) {
		withdraw_all(site);
		FOR_EACH_ROW (struct link, any, &links->table)
			link_touch(any);
	}
	uint64_t wake = loader_is_worth_a_wait(&site->loader, site->world->host.now)
				? site->loader.wait_ends
				: NEVER;
	if (!site->loader.table)
		return wake;
	for (size_t i = 0; i < KINDS; i++)
		withdraw_from_lost_links(site->world, &kinds[i]);
	LIST_FOREACH (link, &links->changed, among_changed)
		review(site, link);
	return wake;
}

static bool awaits(const void *self, const struct link *link)
{
	const struct site *site = self;

	if (loader_is_worth_a_wait(&site->loader, site->world->host.now))
		return true;
	if (link || !site->loader.table)
		return site->loader.table && stay_awaits_gateway(link);
	FOR_EACH_ROW (const struct link, any, &site->world->host.links.table)
		if (stay_awaits_gateway(any))
			return true;
	return false;
}

static void explain(const void *self, const struct link *link, struct findings *findings)
{
	const struct site *site = self;
	struct candidate candidate = judge(site->world, answer_on(&site->world->store, link));

	if (candidate.answer)
		finding_named(findings, kinds->name)->reason = explain_candidate(&candidate);
	else if (site->loader.reader && link_is_in_use(link))
		finding_named(findings, kinds->name)->reason = loading;
}

static const char *trouble(const void *self)
{
	const struct site *site = self;

	return *site->loader.fault ? site->loader.fault : NULL;
}

static const char *doubt(const void *self, const struct answer *answer)
{
	const struct site *site = self;

	return site->loader.reader && !site->loader.table && !answer->kind->everywhere
		       ? "the site table is still being read, and may give a more exact location"
		       : NULL;
}

static void stop(void *self)
{
	struct site *site = self;

	withdraw_all(site);
	loader_clear(&site->loader);
	free(site);
}

static void *start(struct loop *loop, struct world *world)
{
	struct site *site = calloc(1, sizeof(*site));

	if (!site)
		return NULL;
	site->world = world;
	if (loader_init(&site->loader, loop) < 0) {
		stop(site);
		return NULL;
	}
	return site;
}

const struct source site_source = {
	.start = start,
	.update = update,
	.awaits = awaits,
	.explain = explain,
	.trouble = trouble,
	.doubt = doubt,
	.stop = stop,
};
