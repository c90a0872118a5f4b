/* SPDX-License-Identifier: MIT */
#include "daemon/stay/probes.h"

#include "common/clock.h"
#include "common/log.h"
#include "daemon/host/sockets.h"
#include "daemon/stay/probe-sockets.h"
#include "daemon/stay/stay.h"

#define PROMPT_ANSWER USEC_PER_SEC
#define RTR_SOLICITATION_INTERVAL (4 * USEC_PER_SEC) /* RFC 4861 §10 */
#define LONGEST_PAUSE (3600 * USEC_PER_SEC)

static enum family family_of(enum probe_kind kind)
{
	return kind == PROBE_ARP ? IPV4 : IPV6;
}

static uint64_t answer_wait(enum probe_kind kind)
{
	return kind == PROBE_ROUTER ? RTR_SOLICITATION_INTERVAL : PROMPT_ANSWER;
}

void probes_forget(struct stay *stay)
{
	for (enum probe_kind kind = 0; kind < PROBE_KINDS; kind++) {
		const struct probe *probe = &stay->routers.probes[kind];
		sd_event_source *socket = stay->all->sockets[family_of(kind)];

		/* Its answer may still be queued. */
		if (socket && probe->last_sent != 0 && !probe->answered)
			socket_drain(sd_event_source_get_io_fd(socket));
	}
	if (stay->is_probing)
		LIST_REMOVE(stay, among_probing);
	stay->is_probing = false;
	stay->routers = (struct routers){ .stay = stay->state.id };
}

const struct probe *probe_want(struct stay *stay, enum probe_kind kind, union ip_address gateway,
			       const struct address *address)
{
	struct probe *probe = &stay->routers.probes[kind];

	if (stay->routers.stay != stay->state.id)
		probes_forget(stay);

	bool outdated =
		!probe->answered && probe->first_sent != 0 && address->appeared > probe->first_sent;
	if (!stay->link->running || !stay->link->node.facts.has_mac ||
	    (probe->wanted && same_ip(probe->gateway, gateway) && !outdated))
		return probe;

	*probe = (struct probe){ .wanted = true, .gateway = gateway };
	if (!stay->is_probing)
		LIST_INSERT_HEAD(&stay->all->probing, stay, among_probing);
	stay->is_probing = true;
	loop_changed(stay->all->loop);
	return probe;
}

bool probes_await(const struct stay *stay)
{
	for (enum probe_kind kind = 0; stay->is_probing && kind < PROBE_KINDS; kind++) {
		const struct probe *probe = &stay->routers.probes[kind];

		if (probe->wanted && !probe->answered &&
		    (probe->first_sent == 0 ||
		     clock_usec(CLOCK_BOOTTIME) < probe->first_sent + PROMPT_ANSWER))
			return true;
	}
	return false;
}

static void add_prefixes(struct routers *routers, const struct routers *more)
{
	for (size_t i = 0; i < more->prefix_count; i++) {
		size_t at = 0;

		while (at < routers->prefix_count &&
		       !same_ip(routers->prefixes[at].prefix, more->prefixes[i].prefix))
			at++;
		if (at == routers->prefix_count && at < MAX_PREFIXES)
			routers->prefixes[routers->prefix_count++] = more->prefixes[i];
	}
}

static void hear(struct stays *stays, const struct probe_reply *reply)
{
	struct link *link = link_find(stays->links, reply->ifindex);
	struct routers *routers = link ? &link->stay->routers : NULL;
	struct probe *probe = link ? &routers->probes[reply->kind] : NULL;

	/* A second router's prefixes count too. */
	if (!probe || !stay_is_current(link, routers->stay) || probe->last_sent == 0 ||
	    (probe->answered && reply->kind != PROBE_ROUTER) ||
	    !same_ip(reply->sender, probe->gateway))
		return;
	add_prefixes(routers, &reply->advertised);
	memcpy(probe->mac, reply->mac, ETH_ALEN);
	probe->answered = true;
	link_touch(link);
	loop_changed(stays->loop);
}

static int on_readable(sd_event_source *source, int fd, UNUSED uint32_t events, void *userdata)
{
	struct stays *stays = userdata;
	struct probe_reply reply;

	if (probe_receive(fd, source == stays->sockets[IPV4] ? IPV4 : IPV6, &reply))
		hear(stays, &reply);
	return 0;
}

static void send_probe(struct stay *stay, enum probe_kind kind, uint64_t now)
{
	struct stays *stays = stay->all;
	struct probe *probe = &stay->routers.probes[kind];
	sd_event_source **socket = &stays->sockets[family_of(kind)];

	int r = *socket ? 0
			: loop_listen_to_network(stays->loop, socket,
						 probe_socket_open(family_of(kind)), on_readable,
						 stays);
	if (r >= 0)
		r = probe_send(sd_event_source_get_io_fd(*socket), stay->link, kind,
			       probe->gateway);
	if (r < 0)
		log_debug("%s: cannot ask the gateway: %s", stay->link->name, strerror(-r));
	probe->first_sent = probe->first_sent ?: now;
	probe->last_sent = now;
}

static uint64_t next_due(const struct probe *probe, enum probe_kind kind)
{
	if (!probe->wanted || probe->answered)
		return NEVER;
	if (probe->last_sent == 0)
		return 0;
	return probe->last_sent +
	       earlier(later(probe->last_sent - probe->first_sent, answer_wait(kind)),
		       LONGEST_PAUSE);
}

/* Sends what is due, and returns when to look again. */
static uint64_t step(struct stay *stay, bool listening[FAMILIES], uint64_t now)
{
	uint64_t wake = NEVER;

	for (enum probe_kind kind = 0; kind < PROBE_KINDS; kind++) {
		const struct probe *probe = &stay->routers.probes[kind];

		if (next_due(probe, kind) <= now)
			send_probe(stay, kind, now);
		wake = earlier(wake, next_due(probe, kind));
		if (probe->last_sent == 0 || now >= probe->last_sent + answer_wait(kind))
			continue;
		listening[family_of(kind)] = true;
		wake = earlier(wake, probe->last_sent + answer_wait(kind));
		if (now < probe->first_sent + PROMPT_ANSWER)
			wake = earlier(wake, probe->first_sent + PROMPT_ANSWER);
	}
	return wake;
}

uint64_t probes_update(struct stays *stays, uint64_t now)
{
	bool listening[FAMILIES] = { false, false };
	uint64_t wake = NEVER;

	for (struct stay *stay = LIST_FIRST(&stays->probing), *next; stay; stay = next) {
		next = LIST_NEXT(stay, among_probing);
		if (stay->routers.stay != stay->state.id)
			probes_forget(stay);
		else
			wake = earlier(wake, step(stay, listening, now));
	}
	FOR_EACH_FAMILY (family)
		if (!listening[family])
			loop_close(stays->loop, &stays->sockets[family]);
	return wake;
}

void probes_close(struct stays *stays)
{
	FOR_EACH_FAMILY (family)
		loop_close(stays->loop, &stays->sockets[family]);
}
