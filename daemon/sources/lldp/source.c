/* SPDX-License-Identifier: MIT */
/* Decides which links are ports, and which links get their switches' location. */
#include "daemon/sources/lldp/source.h"

#include <errno.h>
#include <net/if_arp.h>

#include "common/log.h"
#include "daemon/core/agreement.h"
#include "daemon/core/explain.h"
#include "daemon/sources/lldp/port.h"

enum mode {
	MODE_ANNOUNCE,
	MODE_LISTEN,
	MODE_OFF,
};

struct lldp {
	struct loop *loop;
	struct world *world;
	enum mode mode;
	uint8_t med_class;
	struct table ports;
};

static const struct reason conflict = {
	LINK_CONFLICT, "two switches are heard, and they give different locations"
};
static const struct reason crowded = { LINK_CONFLICT, "too many switches are heard" };
static const struct reason no_med = { LINK_NO_MED,
				      "not offered: the switch speaks LLDP, but not LLDP-MED" };
static const struct reason no_switch = { LINK_NO_SWITCH, "no switch is heard" };

/* A container's veth is its cable. Any other leads to a guest, who could say anything. */
static bool is_port(const struct link *link, bool has_been)
{
	static const uint8_t xen_guest[ETH_ALEN] = { 0xfe, 0xff, 0xff, 0xff, 0xff, 0xff };
	const struct link_facts *facts = &link->node.facts;

	if (facts->arp_type != ARPHRD_ETHER || !facts->has_mac || link->wireless || link->ignored)
		return false;
	if (!streq(facts->kind, "veth"))
		return ONE_OF(facts->kind, "", "dsa", "team") &&
		       memcmp(facts->mac, xen_guest, ETH_ALEN) != 0;
	FOR_EACH_FAMILY (family)
		if (has_been || addresses_lease(&link->addresses, family) ||
		    link->metric[family] != NO_ROUTE || !ip_is_zero(link->gateway[family]))
			return !link->master;
	return false;
}

/* What the switches beneath one link say. */
struct hearing {
	const struct lldp *lldp;
	const struct link *link;
	struct port *port; /* the one that best was heard on, or else any */
	const struct neighbour *best;
	const struct answer *located[2 * MAX_NEIGHBOURS];
	size_t located_count;
	bool switch_heard;
	const struct reason *conflict; /* or NULL */
};

static bool switches_disagree(const struct answer *a, const struct answer *b)
{
	return answers_disagree(a, b) || (*a->elin && *b->elin && !streq(a->elin, b->elin));
}

/* Among those that agree. Who spoke last must not pick the spelling: that looks like a change. */
static bool is_better(const struct neighbour *a, const struct neighbour *b, const struct link *link)
{
	if (answer_has_location(a->answer) != answer_has_location(b->answer))
		return answer_has_location(a->answer);
	if (stay_includes(link, a->heard) != stay_includes(link, b->heard))
		return stay_includes(link, a->heard);
	if (a->answer->canonical.size != b->answer->canonical.size)
		return a->answer->canonical.size > b->answer->canonical.size;
	return a->appeared > b->appeared;
}

static void hear_neighbour(struct hearing *hearing, struct port *port,
			   const struct neighbour *neighbour)
{
	const struct answer *answer = neighbour->answer;

	hearing->switch_heard = true;
	if (!answer)
		return;

	bool located = answer_has_location(answer);
	for (size_t i = 0; i < hearing->located_count; i++)
		if (switches_disagree(answer, hearing->located[i]))
			hearing->conflict = &conflict;
	if (located && hearing->located_count < COUNT_OF(hearing->located))
		hearing->located[hearing->located_count++] = answer;

	if (!hearing->best || is_better(neighbour, hearing->best, hearing->link)) {
		hearing->best = neighbour;
		hearing->port = port;
	}
}

static void hear_cable(const struct link *cable, void *userdata)
{
	struct hearing *hearing = userdata;
	struct port *port = table_find(&hearing->lldp->ports, cable->row.ifindex);

	if (!port)
		return;
	if (!hearing->port)
		hearing->port = port;
	if (port->neighbours.crowded_until != 0)
		hearing->conflict = &crowded;
	for (size_t i = 0; i < port->neighbours.count; i++)
		if (neighbour_counts(&port->neighbours, &port->neighbours.list[i]))
			hear_neighbour(hearing, port, &port->neighbours.list[i]);
}

static struct hearing hear(const struct lldp *lldp, const struct link *link)
{
	struct hearing hearing = { .lldp = lldp, .link = link };

	link_visit_cables(link, hear_cable, &hearing);
	return hearing;
}

static struct answer *make_answer(const struct hearing *hearing, const struct link *link,
				  uint64_t now)
{
	AUTO(answer_unref) struct answer *answer = answer_from_frame(&hearing->best->frame);

	if (!answer ||
	    (now < hearing->port->neighbours.endpoints_until &&
	     answer_warn(answer, "other hosts' LLDP frames arrive here too, so this may be "
				 "the place of a port beyond the nearest switch") < 0)) {
		log_failure(-ENOMEM, "read a switch's location");
		return NULL;
	}
	answer_bind(answer, link);
	if (!stay_includes(link, hearing->best->heard))
		answer->stay = 0;
	answer->received = hearing->best->heard;
	answer->expires = hearing->best->expires;
	return TAKE(answer);
}

static void credit(struct lldp *lldp, const struct link *link)
{
	struct world *world = lldp->world;
	AUTO(answer_unref) struct answer *answer = NULL;
	struct hearing hearing = { 0 };

	if (link_speaks_for_cable(link))
		hearing = hear(lldp, link);
	if (hearing.best && !hearing.conflict)
		answer = make_answer(&hearing, link, world->host.now);

	const struct answer *old = store_get(&world->store, link->row.ifindex, &lldp_kind);
	if (answer && answer->warning_count > 0 && !answers_warn_alike(answer, old) &&
	    port_may_log(hearing.port, world->host.now))
		answer_log_trouble(answer, NULL);
	if (answer && !stay_is_current(link, answer->stay))
		announcer_solicit(&hearing.port->announcer);
	store_put(&world->store, link->row.ifindex, &lldp_kind, answer);
}

static void drop_port(struct lldp *lldp, struct port *port, const struct link *link)
{
	table_remove(&lldp->ports, &port->row);
	port_free(port, link);
}

static void find_ports(struct lldp *lldp)
{
	const struct links *links = &lldp->world->host.links;
	const struct link *link;

	FOR_EACH_ROW (struct port, port, &lldp->ports) {
		link = link_find(links, port->row.ifindex);
		if (!link || stay_ended_by(link, port->stay) == CAUSE_NEW_LINK)
			drop_port(lldp, port, NULL);
		else if (lldp->mode == MODE_OFF || !is_port(link, true))
			drop_port(lldp, port, link);
	}
	LIST_FOREACH (link, &links->changed, among_changed) {
		if (lldp->mode == MODE_OFF || !is_port(link, false) ||
		    table_find(&lldp->ports, link->row.ifindex))
			continue;

		struct port *port = port_new(lldp->loop, link);
		if (port)
			table_insert(&lldp->ports, &port->row);
		else
			log_failure(-ENOMEM, "listen for LLDP");
	}
}

static uint64_t announce(struct lldp *lldp, struct port *port, const struct link *link)
{
	bool in_use = link->running && link_is_in_use(link);
	bool speaks = lldp->mode == MODE_ANNOUNCE && !(link->master && link_is_team(link->master));

	/* An 802.1X port passes nothing until it is authorised, of which an address is the sign. */
	if (in_use && !port->in_use && !port->announcer.answered)
		announcer_solicit(&port->announcer);
	port->in_use = in_use;
	return port_announce(port, link, speaks ? lldp->med_class : 0, lldp->world->host.now);
}

static uint64_t update(void *self)
{
	struct lldp *lldp = self;
	const struct host *host = &lldp->world->host;
	const struct link *link;
	uint64_t wake = NEVER;

	find_ports(lldp);
	FOR_EACH_ROW (struct port, port, &lldp->ports)
		wake = earlier(wake, port_listen(port, link_find(&host->links, port->row.ifindex),
						 host->now));

	withdraw_from_lost_links(lldp->world, &lldp_kind);
	LIST_FOREACH (link, &host->links.changed, among_changed)
		credit(lldp, link);

	FOR_EACH_ROW (struct port, port, &lldp->ports)
		wake = earlier(wake,
			       announce(lldp, port, link_find(&host->links, port->row.ifindex)));
	return wake;
}

static void refresh_cable(const struct link *cable, void *userdata)
{
	struct port *port = table_find(&((struct lldp *)userdata)->ports, cable->row.ifindex);

	if (port)
		port_refresh(port);
}

static void refresh(void *self, const struct link *link)
{
	struct lldp *lldp = self;

	if (link)
		link_visit_cables(link, refresh_cable, lldp);
	else
		FOR_EACH_ROW (const struct link, any, &lldp->world->host.links.table)
			refresh_cable(any, lldp);
	loop_changed(lldp->loop);
}

/* Most networks never answer, so only a caller who would get nothing at all is kept waiting. */
static bool awaits(const void *self, const struct link *link)
{
	const struct lldp *lldp = self;

	FOR_EACH_ROW (struct port, port, &lldp->ports)
		if (announcer_awaits(&port->announcer, lldp->world->host.now))
			return !choose(lldp->world, link ? link->name : NULL).answer;
	return false;
}

static void explain(const void *self, const struct link *link, struct findings *findings)
{
	static const char *const silences[] = { [VERDICT_LISTENING] = "listening",
						[VERDICT_OTHER_AGENT] = "other-agent",
						[VERDICT_DCBX] = "dcbx",
						[VERDICT_FIRMWARE] = "firmware" };
	const struct lldp *lldp = self;
	struct hearing hearing = hear(lldp, link);
	const struct port *port =
		hearing.port ? hearing.port : table_find(&lldp->ports, link->row.ifindex);

	if (!port)
		return;

	struct finding *finding = finding_named(findings, lldp_kind.name);
	finding->mode = port->error == -EPERM       ? "unprivileged"
			: lldp->mode == MODE_LISTEN ? "listen"
						    : "announce";
	if (port->announcer.med_class != 0)
		finding->asked_by = "civicd";
	else if (port->would_speak && port->verdict == VERDICT_OTHER_AGENT)
		finding->asked_by = "client";
	if (port->would_speak && port->socket)
		finding->silence = silences[port->verdict];

	if (hearing.conflict) {
		finding->reason = *hearing.conflict;
	} else if (hearing.best) {
		/* The store has none for a port whose location belongs to the bond or bridge above
		 * it. */
		struct answer *answer = hearing.best->answer;
		bool stale = !stay_includes(link, hearing.best->heard);

		finding->reason = explain_candidate(&(struct candidate){
			answer, link, stale ? STANDING_MOVED : content_standing(answer) });
	} else {
		finding->reason = hearing.switch_heard ? no_med : no_switch;
	}
}

static void configure(void *self, struct settings *settings)
{
	struct lldp *lldp = self;
	bool asks = settings_choice(settings, "Query", "Mode", "auto, manual, off", 0) == 0;
	int mode = settings_choice(settings, "LLDP", "Mode", "announce, listen, off",
				   asks ? MODE_ANNOUNCE : MODE_LISTEN);
	bool class_3 = settings_choice(settings, "LLDP", "Class", "1, 3", 0) == 1;

	if (!lldp)
		return;
	lldp->mode = (enum mode)mode;
	lldp->med_class = class_3 ? 3 : 1;
}

static void *start(struct loop *loop, struct world *world)
{
	struct lldp *lldp = calloc(1, sizeof(*lldp));

	if (lldp) {
		lldp->loop = loop;
		lldp->world = world;
	}
	return lldp;
}

static void stop(void *self)
{
	struct lldp *lldp = self;

	FOR_EACH_ROW (struct port, port, &lldp->ports)
		drop_port(lldp, port, link_find(&lldp->world->host.links, port->row.ifindex));
	store_withdraw_all(&lldp->world->store, &lldp_kind);
	free(lldp);
}

const struct source lldp_source = {
	.start = start,
	.configure = configure,
	.update = update,
	.refresh = refresh,
	.awaits = awaits,
	.explain = explain,
	.stop = stop,
};
