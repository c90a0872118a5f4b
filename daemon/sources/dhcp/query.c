/* SPDX-License-Identifier: MIT */
#include "daemon/sources/dhcp/query.h"

#include "common/log.h"
#include "daemon/core/explain.h"
#include "daemon/host/sockets.h"
#include "daemon/host/watch.h"
#include "daemon/sources/dhcp/inquiry.h"
#include "daemon/sources/dhcp/snoop.h"

static const struct rate_limit host_limit = { .interval = 20 * USEC_PER_MSEC, .burst = 500 };

static const char *const state_directories[] = { NETWORKD_LEASES, NETWORKD_LINKS,
						 NETWORK_MANAGER_DEVICES };

/* Only a link that shows some sign of use has one, so that a container's costs nothing. */
struct link_inquiries {
	struct row row;
	struct inquiry families[FAMILIES];
};

struct queries {
	struct inquirer inquirer;
	enum query_mode configured_mode;
	struct table links;
	struct snoops snoops;
	struct watch watches[COUNT_OF(state_directories)];
	bool permitted, complained;
};

static void drop(struct queries *queries, struct link_inquiries *both, bool link_is_gone)
{
	FOR_EACH_FAMILY (family)
		inquiry_stop(&queries->inquirer, &both->families[family], both->row.ifindex,
			     link_is_gone);
	table_remove(&queries->links, &both->row);
	free(both);
}

static bool is_for(const struct link_inquiries *both, const struct link *link)
{
	return stay_ended_by(link, both->families[IPV4].seen.stay) != CAUSE_NEW_LINK;
}

static struct link_inquiries *inquiries_of(struct queries *queries, const struct link *link)
{
	struct link_inquiries *both = table_find(&queries->links, link->row.ifindex);

	if (both && is_for(both, link))
		return both;
	if (both)
		drop(queries, both, true);
	both = calloc(1, sizeof(*both));
	if (!both)
		return NULL;
	both->row.ifindex = link->row.ifindex;
	FOR_EACH_FAMILY (family)
		inquiry_start(&both->families[family], link, family);
	table_insert(&queries->links, &both->row);
	return both;
}

static void on_request(const struct link *link, enum family family, struct dhcp_request *request,
		       void *userdata)
{
	struct queries *queries = userdata;
	struct link_inquiries *both = inquiries_of(queries, link);

	if (both)
		inquiry_watch(&both->families[family], link, request);
	if (both && both->families[family].request_is_new)
		loop_changed(queries->inquirer.tap.loop);
}

static void on_reply(enum family family, const uint8_t *packet, size_t size, void *userdata)
{
	struct queries *queries = userdata;

	FOR_EACH_ROW (struct link_inquiries, both, &queries->links)
		if (both->families[family].exchange)
			exchange_offer(both->families[family].exchange, packet, size);
}

static void take_up_links(struct queries *queries)
{
	const struct world *world = queries->inquirer.world;
	const struct link *link;

	LIST_FOREACH (link, &world->host.links.changed, among_changed) {
		snoops_catch_up(&queries->snoops, link);
		if (link->routed[IPV6] || addresses_have_global(&link->addresses, IPV4) ||
		    addresses_have_global(&link->addresses, IPV6))
			inquiries_of(queries, link);
	}
	FOR_EACH_ROW (struct slot, slot, &world->store.slots) {
		link = link_find(&world->host.links, slot->row.ifindex);
		if (link)
			inquiries_of(queries, link);
	}
}

static void plan_watch(struct queries *queries, const struct link *link)
{
	const struct link_inquiries *both = table_find(&queries->links, link->row.ifindex);
	struct client_habits habits = { .has_been_seen = both, .renewal_looms = NEVER };

	for (enum family family = IPV4; both && family < FAMILIES; family++) {
		const struct inquiry *inquiry = &both->families[family];

		habits.last_change = later(habits.last_change, inquiry->address_changed);
		if (!inquiry->memory.watched)
			habits.renewal_looms = earlier(habits.renewal_looms, inquiry->renewal.next);
	}
	snoops_plan(&queries->snoops, link, habits);
}

static uint64_t watch_clients(struct queries *queries)
{
	const struct host *host = &queries->inquirer.world->host;
	const struct link *link;

	if (queries->inquirer.mode == QUERY_OFF) {
		snoops_clear(&queries->snoops);
		return NEVER;
	}
	LIST_FOREACH (link, &host->links.changed, among_changed)
		plan_watch(queries, link);
	FOR_EACH_ROW (const struct link_inquiries, both, &queries->links)
		plan_watch(queries, link_find(&host->links, both->row.ifindex));
	return snoops_update(&queries->snoops, host->routes.count > 0, host->now);
}

static uint64_t update(void *self)
{
	struct queries *queries = self;
	struct inquirer *inquirer = &queries->inquirer;
	bool expects_reply[FAMILIES] = { false, false };
	uint64_t wake = NEVER;

	for (size_t i = 0; i < COUNT_OF(queries->watches); i++)
		if (watch_changed(&queries->watches[i]))
			inquirer->identities_stale = true;
	if (loop_retry_is_due(inquirer->tap.loop, &inquirer->retry))
		inquirer->identities_stale = true;
	take_up_links(queries);

	FOR_EACH_ROW (struct link_inquiries, both, &queries->links) {
		const struct link *link =
			link_find(&inquirer->world->host.links, both->row.ifindex);

		if (!link || !is_for(both, link)) {
			drop(queries, both, true);
			continue;
		}
		FOR_EACH_FAMILY (family) {
			struct inquiry *inquiry = &both->families[family];

			wake = earlier(wake, inquiry_update(inquirer, inquiry, link));
			expects_reply[family] |= inquiry->exchange && inquiry->exchange->socket;
		}
	}
	wake = earlier(wake, watch_clients(queries));
	inquirer->identities_stale = false;
	FOR_EACH_FAMILY (family)
		wake = earlier(wake, tap_update(&inquirer->tap, family, expects_reply[family],
						inquirer->world->host.now));
	return wake;
}

static void refresh(void *self, const struct link *link)
{
	struct queries *queries = self;

	/* Even a link that has no address yet: the refresh lingers. */
	if (link)
		inquiries_of(queries, link);
	FOR_EACH_ROW (struct link_inquiries, both, &queries->links)
		if (!link || both->row.ifindex == link->row.ifindex)
			FOR_EACH_FAMILY (family)
				inquiry_refresh(&both->families[family]);
	loop_changed(queries->inquirer.tap.loop);
}

static bool awaits(const void *self, const struct link *link)
{
	const struct queries *queries = self;
	bool located = choose(queries->inquirer.world, link ? link->name : NULL).answer;

	/* Many a network has routers for IPv6 and no server. Those are not worth a wait. */
	FOR_EACH_ROW (struct link_inquiries, both, &queries->links)
		FOR_EACH_FAMILY (family)
			if ((!link || link->row.ifindex == both->row.ifindex) &&
			    both->families[family].state == INQUIRY_ASKING &&
			    !(located && both->families[family].hopeless))
				return true;
	return false;
}

static void configure(void *self, struct settings *settings)
{
	struct queries *queries = self;
	struct configured_identities configured = { 0 };
	int mode = settings_choice(settings, "Query", "Mode", "auto, manual, off", QUERY_AUTO);

	identities_configure(&configured, settings);
	identities_clear(queries ? &queries->inquirer.configured : &configured);
	if (!queries)
		return;

	struct inquirer *inquirer = &queries->inquirer;
	queries->configured_mode = (enum query_mode)mode;
	inquirer->mode = queries->permitted ? queries->configured_mode : QUERY_OFF;
	inquirer->configured = configured;
	inquirer->identities_stale = true;

	if (inquirer->mode != queries->configured_mode && !queries->complained) {
		log_warning("Without CAP_NET_RAW civicd cannot ask DHCP servers; relying on hooks");
		queries->complained = true;
	}
}

/* The finding holds what the hook's record says. */
static void explain_inquiry(const struct world *world, const struct inquiry *inquiry,
			    struct finding *finding)
{
	static const struct reason asking = { LINK_ASKING, "still asking the DHCP server" };
	static const struct reason unanswered = { LINK_UNANSWERED,
						  "not offered: no DHCP server answered" };
	struct candidate verdict = judge(world, inquiry->arbiter.verdict);
	struct reason *reason = &finding->reason;

	if (verdict.answer) {
		*reason = explain_candidate(&verdict);
		finding->lost_server =
			verdict.standing <= STANDING_EMPTY ? verdict.answer->lost_server : NULL;
	}
	if (inquiry->seen.askable && reason->state == LINK_NO_LEASE)
		*reason = not_asked;
	if (inquiry->state == INQUIRY_IDLE || inquiry->errand == ERRAND_CHECK)
		return;

	finding->asked_by = "civicd";
	if (inquiry->state == INQUIRY_ASKING && reason->state > LINK_ASKING)
		*reason = asking;
	if (inquiry->state == INQUIRY_UNANSWERED && reason->state > LINK_UNANSWERED)
		*reason = unanswered;
}

static void explain(const void *self, const struct link *link, struct findings *findings)
{
	static const char *const modes[] = { "auto", "manual", "off" };
	const struct queries *queries = self;
	const struct inquirer *inquirer = &queries->inquirer;
	const struct link_inquiries *both = table_find(&queries->links, link->row.ifindex);

	FOR_EACH_FAMILY (family) {
		struct finding *finding = finding_named(findings, asked_kinds[family].name);
		struct identity identity = { 0 };

		if (both) {
			identity = both->families[family].identity;
			explain_inquiry(inquirer->world, &both->families[family], finding);
		} else {
			identity_learn(&identity, link, family, (struct evidence){ 0 },
				       &inquirer->configured);
		}
		stpcpy(finding->client, identity.name);
		finding->identified = identity.watched || identity.client.identifier_size > 0;
		finding->mode = inquirer->mode == queries->configured_mode ? modes[inquirer->mode]
									   : "unprivileged";
	}
}

static void stop(void *self)
{
	struct queries *queries = self;

	FOR_EACH_ROW (struct link_inquiries, both, &queries->links)
		drop(queries, both, false);
	for (size_t i = 0; i < COUNT_OF(queries->watches); i++)
		watch_clear(&queries->watches[i]);
	snoops_clear(&queries->snoops);
	tap_close(&queries->inquirer.tap);
	identities_clear(&queries->inquirer.configured);
	free(queries);
}

static void *start(struct loop *loop, struct world *world)
{
	struct queries *queries = calloc(1, sizeof(*queries));

	if (!queries)
		return NULL;
	queries->inquirer = (struct inquirer){
		.world = world,
		.tap = { loop, &world->host.links, on_reply, queries, .sockets = { NULL } },
		.limit = host_limit,
	};
	queries->snoops =
		(struct snoops){ loop, &world->host.links, on_request, .userdata = queries };
	queries->permitted = raw_sockets_permitted();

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
