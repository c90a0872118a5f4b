/* SPDX-License-Identifier: MIT */
#include "daemon/sources/site/source.h"

#include <errno.h>

#include "common/log.h"
#include "daemon/core/explain.h"
#include "daemon/sources/site/loader.h"
#include "site/match.h"
#include "site/place.h"

#define MAX_NETWORKS 16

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
	unsigned row;
};

struct survey {
	struct site_sighting sighting;
	struct site_network networks[MAX_NETWORKS];
	char gateways[FAMILIES][MAC_TEXT_SIZE];
};

/* An address outlasts a move, and says nothing until this network has shown that it knows it. */
static void sight_address(struct survey *survey, struct gateways *gateways, const struct link *link,
			  const struct address *address)
{
	enum family family = address->family;
	const uint8_t *gateway = gateway_mac(gateways, link, family);

	if (family == IPV4 && address->prefix_length < 32 &&
	    !same_ip(ip_prefix(link->gateway[family], address->prefix_length),
		     ip_prefix(address->ip, address->prefix_length)))
		gateway = NULL;

	/* An IPv6 router's link-local address is no sign of any prefix. */
	bool is_here = family == IPV4
			       ? gateway || (address->leased && address->renewed >= link->began)
		       : address->lasting ? gateway != NULL
					  : address->restated >= link->began;
	if (!is_here || survey->sighting.network_count == MAX_NETWORKS)
		return;

	struct site_network *network = &survey->networks[survey->sighting.network_count++];
	network->address.v6 = family == IPV6;
	memcpy(network->address.address, address->ip.bytes, sizeof(network->address.address));
	if (gateway) {
		format_mac(survey->gateways[family], gateway);
		network->gateway_mac = survey->gateways[family];
	}
}

static bool find_row(struct site *site, const struct link *link, struct site_match *match)
{
	const struct site_table *table = site->loader.table;
	const struct peer *peer = link_peer(link);
	struct survey survey = { .sighting.networks = survey.networks };

	if (peer && peer->is_access_point) {
		survey.sighting.bssid = peer->id;
	} else if (peer) {
		survey.sighting.chassis_id = peer->id;
		survey.sighting.system_name = peer->name;
		survey.sighting.management_address = peer->address;
		survey.sighting.port_id = peer->port;
	}
	for (size_t i = 0; site_table_has(table, KEY_SUBNET) && i < link->addresses.count; i++) {
		const struct address *address = &link->addresses.list[i];

		if (address->global && !address->tentative && !address->deprecated)
			sight_address(&survey, &site->world->host.gateways, link, address);
	}
	return site_match(table, &survey.sighting, match);
}

static int fill_in(struct answer *answer, const struct site_table *table,
		   const struct site_entry *entry)
{
	AUTO_SITE_PLACE struct site_place place = { 0 };

	int r = site_place_build(&place, table, entry);
	if (r == 0)
		r = answer_take_address(answer, TAKE(place.address));
	answer->geo = TAKE(place.geo);
	snprintf(answer->elin, sizeof(answer->elin), "%s", place.elin);
	return r;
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

	bool found = find_row(site, link, &match);
	if (found && known && judge(world, known).standing == STANDING_USABLE &&
	    CONTAINER_OF(known, struct site_answer, answer)->row == match.entry.row &&
	    (known->kind == &kinds[NARROW]) == (match.entry.key.kind < KEY_SWITCH)) {
		answer_replace(&answer, known);
		return TAKE(answer);
	}
	/* A cable that nothing uses and that shows no switch is not worth a word. */
	if (!found && !link_peer(link) && !link_is_in_use(link))
		return NULL;

	answer = answer_new(&kinds[found && match.entry.key.kind < KEY_SWITCH ? NARROW : BROAD],
			    sizeof(struct site_answer));
	if (!answer || (found && fill_in(answer, site->loader.table, &match.entry) < 0)) {
		log_failure(-ENOMEM, "use the site table");
		return NULL;
	}
	CONTAINER_OF(answer, struct site_answer, answer)->row = match.entry.row;
	stpcpy(answer->interface, link->name);
	answer->stay = link->stay;
	answer->received = later(world->host.now, link->bearings.since);
	answer->absence = match.rivals[0] ? rivals : match.lacks_gateway ? lacks_gateway : no_match;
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
	if (!site->loader.table)
		return NEVER;
	for (size_t i = 0; i < KINDS; i++)
		withdraw_from_lost_links(site->world, &kinds[i]);
	LIST_FOREACH (link, &links->changed, among_changed)
		review(site, link);
	return NEVER;
}

static bool awaits(const void *self, UNUSED const struct link *link)
{
	const struct site *site = self;

	return site->loader.reader || gateways_await(&site->world->host.gateways);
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
	.stop = stop,
};
