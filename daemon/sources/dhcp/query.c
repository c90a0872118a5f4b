/* SPDX-License-Identifier: MIT */
#include "daemon/sources/dhcp/query.h"

#include <errno.h>

#include "common/log.h"
#include "daemon/core/explain.h"
#include "daemon/host/watch.h"
#include "daemon/sources/dhcp/exchange.h"
#include "daemon/sources/dhcp/identity.h"
#include "daemon/sources/dhcp/socket.h"

/* A client configures the address first, and names its identifier a moment later. */
#define WAIT_FOR_HOOK USEC_PER_SEC
#define WAIT_FOR_MANAGER (5 * USEC_PER_SEC)

/* networkd-dispatcher calls Refresh for the first family's lease; the second's may trail it. */
#define REFRESH_LINGERS (10 * USEC_PER_SEC)

/* Packets, retransmissions included. What exceeds a limit is put off, never dropped. */
static const struct rate_limit link_limit = { .interval = 3 * USEC_PER_SEC, .burst = 6 };
static const struct rate_limit host_limit = { .interval = 20 * USEC_PER_MSEC, .burst = 500 };

static const char *const state_directories[] = { NETWORKD_LEASES, NETWORKD_LINKS,
						 NETWORK_MANAGER_DEVICES };

enum query_mode {
	QUERY_AUTO,
	QUERY_MANUAL,
	QUERY_OFF
};

enum query_state {
	QUERY_IDLE,
	QUERY_ASKING,
	QUERY_ANSWERED,
	QUERY_UNANSWERED,
};

/* What the decision to ask rests on. A difference from the last look is the trigger. */
struct situation {
	bool askable;
	bool hook_answered;
	bool hook_may_be_cut; /* so its answer stands, but we ask for the rest */
	bool leased;
	uint64_t epoch, renewals;
	uint64_t hook_received;
	union ip_address source;
};

struct query {
	struct situation seen;
	struct identity identity;
	struct exchange *exchange;
	struct rate_limit limit;
	enum query_state state;
	bool refresh_wanted;
	bool only_completing; /* the question is for the rest of a hook's address */
	uint64_t refresh_lingers, ask_again_at;
};

struct link_queries {
	struct row row;
	struct query families[FAMILIES];
};

struct queries {
	struct loop *loop;
	struct world *world;
	enum query_mode mode;
	struct configured_identities configured;
	struct table links;
	struct watch watches[COUNT_OF(state_directories)];
	struct rate_limit limit;
	bool permitted, complained, identities_stale;
};

static enum query_mode effective_mode(const struct queries *queries)
{
	return queries->permitted ? queries->mode : QUERY_OFF;
}

static void stop_asking(struct query *query, enum query_state state)
{
	exchange_free(TAKE(query->exchange));
	query->state = state;
}

static void forget(struct queries *queries, struct query *query, int ifindex, enum family family)
{
	stop_asking(query, QUERY_IDLE);
	query->ask_again_at = NEVER;
	store_put(&queries->world->store, ifindex, &asked_kinds[family], NULL);
}

static void ask(struct queries *queries, struct query *query, const struct link *link,
		enum family family, bool may_wait)
{
	const struct identity *identity = &query->identity;
	struct dhcp_question question = {
		.family = family,
		.source = query->seen.source,
		.has_mac = link->node.facts.has_mac,
		.mtu = link->node.facts.mtu,
		.identifier_size = identity->size,
	};

	memcpy(question.mac, link->node.facts.mac, ETH_ALEN);
	memcpy(question.identifier, identity->identifier, identity->size);
	if (family == DHCPV6 && identity->size == 0 && link->node.facts.has_mac) {
		memcpy(question.identifier, (uint8_t[]){ 0, 3, 0, 1 }, 4); /* RFC 8415 §11.4 */
		memcpy(question.identifier + 4, link->node.facts.mac, ETH_ALEN);
		question.identifier_size = 4 + ETH_ALEN;
	}

	uint64_t wait = *identity->client ? WAIT_FOR_MANAGER : WAIT_FOR_HOOK;
	stop_asking(query, QUERY_ASKING);
	query->ask_again_at = NEVER;
	query->exchange =
		exchange_new(queries->loop, link, &question,
			     may_wait && !identity->settled ? queries->world->host.now + wait : 0);
	if (!query->exchange) {
		log_failure(-ENOMEM, "ask a server");
		query->state = QUERY_UNANSWERED;
	}
}

/* Silence withdraws nothing: the link is still on the network that gave the last answer. */
static void conclude(struct queries *queries, struct query *query, int ifindex, enum family family)
{
	struct store *store = &queries->world->store;
	struct answer *answer = query->exchange->answer;
	uint32_t seconds = query->exchange->refresh;
	uint64_t refresh =
		later(seconds ? seconds : DEFAULT_REFRESH, MINIMUM_REFRESH) * USEC_PER_SEC;

	/* Another address than the hook's means that the server took us for someone else. */
	if (query->only_completing &&
	    !answer_completes(answer, store_get(store, ifindex, &recorded_kinds[family])))
		answer = NULL;
	if (answer && answer_has_location(answer) && query->identity.size == 0 &&
	    answer_warn(
		    answer,
		    "the DHCP client identifier%s is unknown, so a location reserved under it may "
		    "have been missed; %s= in civicd.conf can supply it",
		    family == DHCPV4 ? "" : " (DUID)",
		    family == DHCPV4 ? "ClientIdentifier" : "DUID") < 0)
		answer = NULL;
	if (answer) {
		answer_log_trouble(answer, store_get(store, ifindex, &asked_kinds[family]));
		store_put(store, ifindex, &asked_kinds[family], answer);
	}

	query->ask_again_at = seconds == UINT32_MAX ? NEVER : queries->world->host.now + refresh;
	stop_asking(query, answer ? QUERY_ANSWERED : QUERY_UNANSWERED);
}

/* A client that cut the option short, as udhcpc does, leaves it to us to ask properly. */
static bool has_answered(const struct candidate *hook)
{
	return (hook->answer && hook->standing == STANDING_EMPTY &&
		hook->answer->absence == &not_offered) ||
	       (hook->standing == STANDING_USABLE &&
		(hook->answer->address ||
		 (record_of(hook->answer)->requested == REQUESTED_YES && !hook->answer->fault)));
}

static struct situation look(const struct queries *queries, const struct query *query,
			     const struct link *link, enum family family,
			     const struct candidate *hook)
{
	const struct world *world = queries->world;
	const struct address *source = addresses_source(&link->addresses, family);
	struct situation now = {
		.hook_answered = has_answered(hook),
		.hook_may_be_cut = has_answered(hook) && record_of(hook->answer)->may_be_cut,
		.leased = addresses_lease(&link->addresses, family) || query->identity.has_lease ||
			  (hook->answer && hook->answer->expires > world->host.now),
		.epoch = link->epoch,
		.renewals = link->renewals[family],
		.hook_received = hook->answer ? record_of(hook->answer)->received : 0,
	};

	now.askable = source && link->carrier && link->running && !link->loopback &&
		      (now.leased || link->metric[family] != NO_ROUTE) && !link->ignored &&
		      !link->tunnel;
	if (source)
		now.source = source->ip;
	return now;
}

/* Returns whether the server would now take us for someone else, or the wait for that is over. */
static bool relearn_identity(struct queries *queries, struct query *query, const struct link *link,
			     enum family family, const struct candidate *hook)
{
	const struct record *record = hook->answer ? record_of(hook->answer) : NULL;
	struct identity *identity = &query->identity;
	struct identity old = *identity;

	if (!queries->identities_stale && query->seen.epoch == link->epoch &&
	    query->seen.renewals == link->renewals[family] &&
	    query->seen.hook_received == (record ? record->received : 0))
		return false;

	identity_learn(identity, link, family, record, &queries->configured);
	return identity->settled && (!old.settled || old.size != identity->size ||
				     memcmp(old.identifier, identity->identifier, old.size) != 0);
}

/* What has happened since the last look. */
struct news {
	bool identity; /* the server would take us for someone else */
	bool network;  /* the link may be somewhere else */
	bool renewal;
	bool overruled; /* a hook has answered, or has seen the lease end */
	bool refresh;
};

static struct news gather_news(struct queries *queries, struct query *query,
			       const struct link *link, enum family family)
{
	const struct world *world = queries->world;
	struct candidate hook =
		judge(world, store_get(&world->store, link->row.ifindex, &recorded_kinds[family]));
	bool new_identity = relearn_identity(queries, query, link, family, &hook);
	struct situation was = query->seen, is = look(queries, query, link, family, &hook);
	bool moved = is.epoch != was.epoch;
	bool new_record = is.hook_received != was.hook_received;
	bool due = world->host.now >= query->ask_again_at;
	bool completed =
		is.hook_may_be_cut &&
		answer_completes(store_get(&world->store, link->row.ifindex, &asked_kinds[family]),
				 hook.answer);
	struct news news = {
		.identity = new_identity,
		.network = moved || !was.askable || (was.leased && !is.leased) ||
			   memcmp(is.source.bytes, was.source.bytes, sizeof(is.source.bytes)) != 0,
		.renewal = due || new_record || is.renewals != was.renewals ||
			   (was.hook_answered && !is.hook_answered),
		.overruled = new_record && !completed &&
			     (is.hook_answered || (hook.standing == STANDING_EXPIRED &&
						   hook.answer->lapse == &lease_ended)),
		.refresh = query->refresh_wanted,
	};

	query->seen = is;
	query->refresh_wanted = false;
	if (moved && !news.refresh)
		query->refresh_lingers = 0;
	if (due)
		query->ask_again_at = NEVER;
	return news;
}

static bool should_ask(const struct queries *queries, const struct query *query,
		       const struct news *news)
{
	/* A question that is about to go out, or just has, serves any number of triggers. */
	if (query->exchange && query->exchange->sent <= 1 && !news->identity)
		return false;
	if (news->refresh)
		return true;
	if (query->seen.hook_answered && !query->seen.hook_may_be_cut)
		return false;
	if (effective_mode(queries) == QUERY_AUTO)
		return query->state == QUERY_IDLE || news->identity || news->renewal;
	return (news->network || news->identity) &&
	       queries->world->host.now < query->refresh_lingers;
}

/* Every change of a query's state starts here. Returns when to look again. */
static uint64_t reconsider(struct queries *queries, struct query *query, const struct link *link,
			   enum family family)
{
	struct news news = gather_news(queries, query, link, family);
	bool may_ask = query->seen.askable && effective_mode(queries) != QUERY_OFF;

	if (!may_ask || news.network || news.overruled)
		forget(queries, query, link->row.ifindex, family);
	if (may_ask && should_ask(queries, query, &news)) {
		ask(queries, query, link, family, !news.refresh && !queries->world->starting);
		query->only_completing = query->seen.hook_may_be_cut;
	}
	if (news.refresh)
		query->only_completing = false;
	if (!query->exchange)
		return query->ask_again_at;

	uint64_t next = exchange_step(query->exchange, queries->world->host.now, &query->limit,
				      &queries->limit);
	if (!query->exchange->finished)
		return next;
	conclude(queries, query, link->row.ifindex, family);
	return query->ask_again_at;
}

static struct link_queries *queries_of(struct queries *queries, const struct link *link)
{
	struct link_queries *both = table_find(&queries->links, link->row.ifindex);

	if (both)
		return both;
	both = calloc(1, sizeof(*both));
	if (!both)
		return NULL;
	both->row.ifindex = link->row.ifindex;
	FOR_EACH_FAMILY (family)
		both->families[family] = (struct query){ .seen.epoch = UINT64_MAX,
							 .limit = link_limit,
							 .ask_again_at = NEVER };
	table_insert(&queries->links, &both->row);
	return both;
}

static void drop(struct queries *queries, struct link_queries *both)
{
	FOR_EACH_FAMILY (family)
		forget(queries, &both->families[family], both->row.ifindex, family);
	table_remove(&queries->links, &both->row);
	free(both);
}

/* The reply to a question has no lifetime of its own (RFC 2131 §3.4): it ends with the lease. */
static void follow_lease(const struct store *store, const struct link *link, enum family family)
{
	struct answer *asked = store_get(store, link->row.ifindex, &asked_kinds[family]);
	const struct answer *hook = store_get(store, link->row.ifindex, &recorded_kinds[family]);
	const struct address *lease = addresses_lease(&link->addresses, family);

	if (asked && lease)
		asked->expires = lease->expires;
	else if (asked)
		asked->expires = hook && hook->expires > asked->received ? hook->expires : NEVER;
}

static uint64_t update(void *self)
{
	struct queries *queries = self;
	const struct table *links = &queries->world->host.links.table;
	uint64_t wake = NEVER;

	for (size_t i = 0; i < COUNT_OF(queries->watches); i++)
		if (watch_changed(&queries->watches[i]))
			queries->identities_stale = true;

	FOR_EACH_ROW (struct link_queries, both, &queries->links)
		if (!table_find(links, both->row.ifindex))
			drop(queries, both);
	FOR_EACH_ROW (struct link, link, links) {
		struct link_queries *both = queries_of(queries, link);

		if (!both)
			continue;
		FOR_EACH_FAMILY (family) {
			wake = earlier(wake,
				       reconsider(queries, &both->families[family], link, family));
			follow_lease(&queries->world->store, link, family);
		}
	}
	queries->identities_stale = false;
	return wake;
}

static void refresh(void *self, const struct link *link)
{
	struct queries *queries = self;

	FOR_EACH_ROW (struct link_queries, both, &queries->links) {
		if (link && both->row.ifindex != link->row.ifindex)
			continue;
		FOR_EACH_FAMILY (family) {
			both->families[family].refresh_wanted = true;
			both->families[family].refresh_lingers =
				clock_usec(CLOCK_BOOTTIME) + REFRESH_LINGERS;
		}
	}
	loop_changed(queries->loop);
}

static void configure(void *self, struct settings *settings)
{
	struct queries *queries = self;
	struct configured_identities configured = { 0 };
	int mode = settings_choice(settings, "Query", "Mode", "auto, manual, off", QUERY_AUTO);

	identities_configure(&configured, settings);
	identities_clear(queries ? &queries->configured : &configured);
	if (!queries)
		return;
	queries->configured = configured;
	queries->mode = (enum query_mode)mode;
	queries->identities_stale = true;
	if (queries->permitted || queries->complained || mode == QUERY_OFF)
		return;
	log_warning("Without CAP_NET_RAW civicd cannot ask DHCP servers; relying on hooks");
	queries->complained = true;
}

static bool awaits(const void *self, const struct link *link)
{
	const struct queries *queries = self;

	FOR_EACH_ROW (struct link_queries, both, &queries->links)
		if ((!link || link->row.ifindex == both->row.ifindex) &&
		    (both->families[DHCPV4].exchange || both->families[DHCPV6].exchange))
			return true;
	return false;
}

/* The finding holds what the hook's record says. */
static void explain_query(const struct query *query, const struct candidate *asked,
			  struct finding *finding)
{
	static const struct reason asking = { WEIGHT_ASKING, "asking",
					      "still asking the DHCP server" };
	static const struct reason unanswered = { WEIGHT_NOT_OFFERED, "unanswered",
						  "not offered: no DHCP server answered" };

	stpcpy(finding->client, query->identity.client);
	finding->identified = query->identity.size > 0;
	if (!query->seen.askable)
		return;

	if (query->state != QUERY_IDLE)
		finding->asked_by = "civicd";
	if (asked->answer) {
		finding->reason = explain_candidate(asked);
		finding->lost_server =
			asked->standing <= STANDING_EMPTY ? asked->answer->lost_server : NULL;
	}
	if (finding->reason.weight == WEIGHT_UNUSED)
		finding->reason = not_asked;
	if (query->state == QUERY_ASKING && finding->reason.weight != WEIGHT_ANSWERED)
		finding->reason = asking;
	if (query->state == QUERY_UNANSWERED && finding->reason.weight == WEIGHT_NOT_ASKED)
		finding->reason = unanswered;
}

static void explain(const void *self, const struct link *link, struct findings *findings)
{
	static const char *const modes[] = { "auto", "manual", "off" };
	const struct queries *queries = self;
	const struct world *world = queries->world;
	const struct link_queries *both = table_find(&queries->links, link->row.ifindex);

	FOR_EACH_FAMILY (family) {
		const struct answer_kind *kind = &asked_kinds[family];
		struct finding *finding = finding_named(findings, kind->name);
		struct candidate asked =
			judge(world, store_get(&world->store, link->row.ifindex, kind));

		finding->mode = effective_mode(queries) == queries->mode ? modes[queries->mode]
									 : "unprivileged";
		if (both)
			explain_query(&both->families[family], &asked, finding);
	}
}

static void stop(void *self)
{
	struct queries *queries = self;

	FOR_EACH_ROW (struct link_queries, both, &queries->links)
		drop(queries, both);
	for (size_t i = 0; i < COUNT_OF(queries->watches); i++)
		watch_clear(&queries->watches[i]);
	identities_clear(&queries->configured);
	free(queries);
}

static void *start(struct loop *loop, struct world *world)
{
	struct queries *queries = calloc(1, sizeof(*queries));

	if (!queries)
		return NULL;
	queries->loop = loop;
	queries->world = world;
	queries->limit = host_limit;
	queries->permitted = dhcp_socket_permitted();

	/* A manager makes its directory before it configures a link, so none needs awaiting. */
	for (size_t i = 0; i < COUNT_OF(queries->watches); i++) {
		if (watch_init(&queries->watches[i], loop, state_directories[i], false) < 0) {
			stop(queries);
			return NULL;
		}
	}
	return queries;
}

const struct source query_source = {
	.start = start,
	.configure = configure,
	.update = update,
	.refresh = refresh,
	.awaits = awaits,
	.explain = explain,
	.stop = stop,
};
