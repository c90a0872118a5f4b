/* SPDX-License-Identifier: MIT */
#include "daemon/sources/dhcp/inquiry.h"

#include <errno.h>

#include "common/log.h"
#include "daemon/host/notes.h"

/* A client configures the address first, and names its identifier a moment later. */
#define WAIT_FOR_HOOK USEC_PER_SEC
#define WAIT_FOR_MANAGER (5 * USEC_PER_SEC)

/* networkd-dispatcher calls Refresh for the first family's lease; the second's may trail it. */
#define REFRESH_LINGERS (10 * USEC_PER_SEC)

/* Packets, retransmissions included. What exceeds the limit is put off, never dropped. */
static const struct rate_limit link_limit = { .interval = 3 * USEC_PER_SEC, .burst = 6 };

#define SUBJECT_SIZE sizeof("-2147483648")

static char *note_subject(char subject[SUBJECT_SIZE], int ifindex)
{
	snprintf(subject, SUBJECT_SIZE, "%d", ifindex);
	return subject;
}

/* An identity must not follow the host to a network where its client has not used it (RFC 7844). */
static void follow_stay(struct inquiry *inquiry, const struct link *link)
{
	if (same_stay(&inquiry->memory.stay, &link->stay))
		return;
	memset(&inquiry->memory, 0, sizeof(inquiry->memory));
	inquiry->memory.stay = link->stay;
}

static void take_note(struct inquiry *inquiry, const struct link *link)
{
	struct memory *memory = &inquiry->memory;
	char subject[SUBJECT_SIZE];

	memory->precedent.overruled = inquiry->arbiter.precedent.overruled;
	memory->precedent.trust = inquiry->arbiter.precedent.trust;
	if (inquiry->noted == 0 && !memory->watched && memory->precedent.overruled == 0 &&
	    memory->precedent.trust == TRUST_UNKNOWN)
		return;

	uint64_t noted = digest(memory, sizeof(*memory));
	if (noted != inquiry->noted)
		note_write(note_subject(subject, link->row.ifindex), family_name(inquiry->family),
			   memory, sizeof(*memory));
	inquiry->noted = noted;
}

void inquiry_start(struct inquiry *inquiry, const struct link *link, enum family family)
{
	struct memory *memory = &inquiry->memory;
	const struct dhcp_client *client = &memory->request.client;
	char subject[SUBJECT_SIZE];

	*inquiry = (struct inquiry){ family, .seen.epoch = link->epoch, .request_is_new = true,
				     .limit = link_limit, .ask_again_at = NEVER };
	if (note_read(note_subject(subject, link->row.ifindex), family_name(family), memory,
		      sizeof(*memory)))
		inquiry->noted = digest(memory, sizeof(*memory));
	if (client->identifier_size > DHCP_MAX_IDENTIFIER || client->traits_size > DHCP_MAX_TRAITS)
		memset(memory, 0, sizeof(*memory));
	follow_stay(inquiry, link);
	inquiry->arbiter.precedent = memory->precedent;
}

static void stop_asking(struct inquiry *inquiry, enum inquiry_state state)
{
	exchange_free(TAKE(inquiry->exchange));
	inquiry->state = state;
	inquiry->ask_again_at = NEVER;
}

void inquiry_stop(struct inquirer *inquirer, struct inquiry *inquiry, int ifindex,
		  bool link_is_gone)
{
	char subject[SUBJECT_SIZE];

	stop_asking(inquiry, INQUIRY_IDLE);
	arbiter_reset(&inquiry->arbiter);
	store_put(&inquirer->world->store, ifindex, &asked_kinds[inquiry->family], NULL);
	if (link_is_gone && inquiry->noted != 0)
		note_drop(note_subject(subject, ifindex), family_name(inquiry->family));
}

void inquiry_watch(struct inquiry *inquiry, const struct link *link, struct dhcp_request *request)
{
	if (inquiry->family == DHCPV6 && request->transaction == inquiry->transaction)
		return;
	follow_stay(inquiry, link);
	request->transaction = 0;
	memcpy(&inquiry->memory.request, request, sizeof(*request));
	inquiry->memory.watched = inquiry->request_is_new = true;
}

void inquiry_refresh(struct inquiry *inquiry)
{
	inquiry->refresh_wanted = true;
	inquiry->refresh_lingers = clock_usec(CLOCK_BOOTTIME) + REFRESH_LINGERS;
}

/* Another client may share the link, for another address. */
static const struct dhcp_request *current_request(const struct inquiry *inquiry)
{
	const struct dhcp_request *request = &inquiry->memory.request;

	return inquiry->memory.watched && (inquiry->family == DHCPV6 ||
					   same_ip(request->address, inquiry->seen.source))
		       ? request
		       : NULL;
}

/* Returns whether the server would now take us for someone else, or the wait for that is over. */
static bool relearn_identity(const struct inquirer *inquirer, struct inquiry *inquiry,
			     const struct link *link, const struct candidate *hook)
{
	struct identity *identity = &inquiry->identity;
	struct identity old = *identity;
	struct evidence evidence = {
		.request = current_request(inquiry),
		.record = hook->answer ? record_of(hook->answer) : NULL,
		.record_is_from_here = hook->answer && same_stay(&hook->answer->stay, &link->stay),
	};

	identity_learn(identity, link, inquiry->family, evidence, &inquirer->configured);
	inquiry->request_is_new = false;
	if (memcmp(&old.client, &identity->client, sizeof(old.client)) == 0)
		return identity->settled && !old.settled;
	if (old.settled)
		arbiter_hear_identity(&inquiry->arbiter);
	return true;
}

/* What has happened since the last look. */
struct news {
	bool identity; /* the server would take us for someone else */
	bool network;  /* the link may be somewhere else, or its lease has ended */
	bool renewal;
	bool refresh;
};

static struct news gather_news(const struct inquirer *inquirer, struct inquiry *inquiry,
			       const struct link *link, const struct candidate *hook)
{
	uint64_t now = inquirer->world->host.now;
	enum family family = inquiry->family;
	const struct address *source = addresses_source(&link->addresses, family);
	struct situation was = inquiry->seen, *is = &inquiry->seen;

	*is = (struct situation){
		.hook_answered =
			hook->standing <= STANDING_EMPTY && hook_has_answered(hook->answer),
		.epoch = link->epoch,
		.renewals = link->renewals[family],
		.hook_received = hook->answer ? hook->answer->received : 0,
		.source = source ? source->ip : (union ip_address){ { 0 } },
	};
	bool moved = is->epoch != was.epoch, new_record = is->hook_received != was.hook_received;
	struct news news = { .refresh = inquiry->refresh_wanted };

	follow_stay(inquiry, link);
	if (link->changed || new_record || inquiry->request_is_new || inquirer->identities_stale)
		news.identity = relearn_identity(inquirer, inquiry, link, hook);
	is->leased = addresses_lease(&link->addresses, family) || inquiry->identity.has_lease ||
		     (hook->answer && hook->answer->expires > now);
	is->askable = source && link->running && !link->loopback &&
		      link_standing(link) == STANDING_USABLE &&
		      (is->leased || link->routed[family]);
	is->may_ask = is->askable && inquirer->mode != QUERY_OFF;

	news.network = moved || is->may_ask != was.may_ask || (was.leased && !is->leased) ||
		       !same_ip(is->source, was.source) ||
		       (new_record && hook->answer && hook->answer->lapse.state == LINK_ENDED);
	news.renewal = now >= inquiry->ask_again_at || new_record || is->renewals != was.renewals ||
		       (was.hook_answered && !is->hook_answered);

	if (now >= inquiry->ask_again_at)
		inquiry->ask_again_at = NEVER;
	inquiry->refresh_wanted = false;
	if (moved) {
		inquiry->arbiter.precedent = (struct precedent){ 0 };
		inquiry->heard = inquiry->hopeless = false;
	}
	if (moved && !news.refresh)
		inquiry->refresh_lingers = 0;
	return news;
}

/* Whether a server has given or renewed the address in this stay. If not, it may be far from home.
 */
static bool is_leased_here(const struct world *world, const struct inquiry *inquiry,
			   const struct link *link)
{
	const struct address *source = addresses_source(&link->addresses, DHCPV4);
	struct answer *record =
		store_get(&world->store, link->row.ifindex, &recorded_kinds[DHCPV4]);

	if (record && record->expires > world->host.now)
		return judge(world, record).standing <= STANDING_EMPTY &&
		       record_of(record)->state == RECORD_BOUND;
	/* udhcpc's address has no lifetime. */
	return source->leased ? source->renewed >= link->began : inquiry->identity.watched;
}

static void ask(struct inquirer *inquirer, struct inquiry *inquiry, const struct link *link,
		uint64_t not_before)
{
	const struct link_facts *facts = &link->node.facts;
	const struct address *source = addresses_source(&link->addresses, inquiry->family);
	struct dhcp_question question = {
		.family = inquiry->family,
		.source = source->ip,
		.has_mac = facts->has_mac,
		.mtu = facts->mtu,
		.client = inquiry->identity.client,
	};
	struct dhcp_client *client = &question.client;

	memcpy(question.mac, facts->mac, ETH_ALEN);
	if (inquiry->family == DHCPV6 && client->identifier_size == 0 && facts->has_mac) {
		memcpy(client->identifier, (uint8_t[]){ 0, 3, 0, 1 }, 4); /* RFC 8415 §11.4 */
		memcpy(client->identifier + 4, facts->mac, ETH_ALEN);
		client->identifier_size = 4 + ETH_ALEN;
	}
	/* Of several subnets on one wire, Kea otherwise answers for the first. */
	if (inquiry->family == DHCPV4 && is_leased_here(inquirer->world, inquiry, link))
		question.subnet = ip_prefix(source->ip, source->prefix_length);

	stop_asking(inquiry, INQUIRY_ASKING);
	inquiry->exchange = exchange_new(&inquirer->tap, link, &question, not_before);
	if (inquiry->exchange) {
		inquiry->transaction = inquiry->exchange->question.transaction;
	} else {
		log_failure(-ENOMEM, "ask a server");
		inquiry->state = INQUIRY_UNANSWERED;
	}
}

/* Adds our own reasons to those that the hook's record has given. */
static enum errand find_errand(const struct inquirer *inquirer, const struct inquiry *inquiry,
			       const struct news *news, enum errand errand)
{
	const struct world *world = inquirer->world;
	bool needed = !inquiry->seen.hook_answered || inquiry->arbiter.disputed;

	if (!inquiry->seen.may_ask)
		return ERRAND_NONE;
	if (news->refresh)
		return ERRAND_ASK;
	if (inquirer->mode == QUERY_MANUAL)
		return needed && (news->network || news->identity) &&
				       world->host.now < inquiry->refresh_lingers
			       ? ERRAND_ASK
			       : ERRAND_NONE;
	if (needed && (inquiry->state == INQUIRY_IDLE || news->identity || news->renewal))
		return ERRAND_ASK;

	/* A record that comes without a request on the wire is not a client's, to compare with. */
	if (errand == ERRAND_CHECK && !inquiry->identity.watched && !world->starting &&
	    !record_of(inquiry->arbiter.hook)->may_be_cut)
		return ERRAND_NONE;
	return errand;
}

static void run_errand(struct inquirer *inquirer, struct inquiry *inquiry, const struct link *link,
		       const struct news *news, enum errand errand)
{
	const struct identity *identity = &inquiry->identity;
	bool may_wait = !identity->settled && !news->refresh && !inquirer->world->starting;
	bool is_known = identity->watched && inquiry->seen.leased;
	uint64_t wait = *identity->name && !is_known ? WAIT_FOR_MANAGER : WAIT_FOR_HOOK;

	if (!inquiry->exchange || errand > inquiry->errand)
		inquiry->errand = errand;
	/* A question that is about to go out, or just has, serves any number of triggers. */
	if (!inquiry->exchange || inquiry->exchange->sent > 1 || news->identity)
		ask(inquirer, inquiry, link, may_wait ? inquirer->world->host.now + wait : 0);
}

static bool is_for_another_subnet(const struct exchange *exchange, const struct link *link)
{
	const struct address *own = addresses_source(&link->addresses, DHCPV4);

	return exchange->router.v4.s_addr != 0 && own->prefix_length < 31 &&
	       !same_ip(ip_prefix(exchange->router, own->prefix_length),
			ip_prefix(own->ip, own->prefix_length));
}

/* Returns a reference to what may be believed of the reply, or NULL without memory. */
static struct answer *vet_reply(const struct inquiry *inquiry, const struct link *link)
{
	static const struct reason foreign = {
		LINK_MOVED,
		"the server answers for another subnet, and this host's lease is from before a "
		"possible move; it has to be renewed"
	};
	const struct exchange *exchange = inquiry->exchange;
	struct answer *reply = NULL;

	if (is_for_another_subnet(exchange, link) && answer_has_location(exchange->answer)) {
		/* Either ours shares the wire with that one, or we have left ours. */
		if (inquiry->seen.leased && exchange->question.subnet.v4.s_addr == 0)
			return answer_without_place(exchange->answer, &foreign);
		if (answer_warn(exchange->answer,
				"the server named a router outside this host's "
				"subnet, so this may be another subnet's place") < 0)
			return NULL;
	}
	answer_replace(&reply, exchange->answer);
	return reply;
}

/* Returns when to look again. */
static uint64_t conclude(struct inquirer *inquirer, struct inquiry *inquiry,
			 const struct link *link)
{
	const struct exchange *exchange = inquiry->exchange;
	AUTO(answer_unref) struct answer *reply = vet_reply(inquiry, link);
	const struct host *host = &inquirer->world->host;
	uint32_t seconds = exchange->refresh ? exchange->refresh : DEFAULT_REFRESH;

	if (!reply) {
		log_failure(-ENOMEM, "read a reply");
		stop_asking(inquiry, INQUIRY_UNANSWERED);
		return NEVER;
	}
	answer_log_trouble(reply, inquiry->arbiter.basis);
	arbiter_hear_reply(&inquiry->arbiter, reply,
			   (struct circumstances){ inquiry->errand, inquiry->identity.watched,
						   exchange->sent == 1 });
	stop_asking(inquiry, INQUIRY_ANSWERED);
	inquiry->heard = true;
	inquiry->hopeless = false;
	if (seconds != UINT32_MAX && !inquiry->seen.hook_answered)
		inquiry->ask_again_at = host->now + later(seconds, MINIMUM_REFRESH) * USEC_PER_SEC;
	return inquiry->ask_again_at;
}

/* Silence withdraws nothing: the link is still on the network that gave the last answer. */
static uint64_t pursue(struct inquirer *inquirer, struct inquiry *inquiry, const struct link *link)
{
	struct exchange *exchange = inquiry->exchange;
	uint64_t next = exchange_step(exchange, inquirer->world->host.now, &inquiry->limit,
				      &inquirer->limit);

	if (exchange->finished)
		return conclude(inquirer, inquiry, link);
	if (exchange->sent > 1 && !inquiry->heard)
		inquiry->hopeless = true;
	if (!exchange->silent || inquiry->state == INQUIRY_UNANSWERED)
		return next;

	inquiry->state = INQUIRY_UNANSWERED;
	arbiter_hear_nothing(&inquiry->arbiter);
	if (inquirer->mode == QUERY_AUTO && inquiry->errand == ERRAND_ASK &&
	    (!inquiry->seen.hook_answered || inquiry->arbiter.disputed))
		return next;
	stop_asking(inquiry, INQUIRY_UNANSWERED);
	return NEVER;
}

/* The reply to a question has no lifetime of its own (RFC 2131 §3.4): it ends with the lease. */
static void publish(struct inquirer *inquirer, const struct inquiry *inquiry,
		    const struct link *link, const struct answer *hook)
{
	const struct address *lease = addresses_lease(&link->addresses, inquiry->family);
	struct answer *verdict = inquiry->arbiter.verdict;

	if (verdict && lease)
		verdict->expires = lease->expires;
	else if (verdict)
		verdict->expires =
			hook && hook->expires > verdict->received ? hook->expires : NEVER;
	store_put(&inquirer->world->store, link->row.ifindex, &asked_kinds[inquiry->family],
		  verdict);
}

/* Every change of an inquiry's state starts here. */
uint64_t inquiry_update(struct inquirer *inquirer, struct inquiry *inquiry, const struct link *link)
{
	const struct world *world = inquirer->world;
	struct arbiter *arbiter = &inquiry->arbiter;
	struct candidate hook = judge(world, store_get(&world->store, link->row.ifindex,
						       &recorded_kinds[inquiry->family]));
	struct answer *current = hook.standing <= STANDING_EMPTY ? hook.answer : NULL;
	struct news news = gather_news(inquirer, inquiry, link, &hook);
	enum errand errand = ERRAND_NONE;

	if (news.network) {
		stop_asking(inquiry, INQUIRY_IDLE);
		arbiter_reset(arbiter);
	}
	if (current != arbiter->hook) {
		errand = arbiter_hear_record(arbiter, current, inquiry->seen.may_ask);
		if (inquiry->exchange && (inquiry->errand == ERRAND_CHECK ||
					  (inquiry->seen.hook_answered && !arbiter->disputed)))
			stop_asking(inquiry, INQUIRY_IDLE);
		if (inquirer->mode == QUERY_MANUAL)
			arbiter_hear_nothing(arbiter);
	}

	errand = find_errand(inquirer, inquiry, &news, errand);
	if (errand != ERRAND_NONE)
		run_errand(inquirer, inquiry, link, &news, errand);

	uint64_t next = inquiry->exchange ? pursue(inquirer, inquiry, link) : inquiry->ask_again_at;
	publish(inquirer, inquiry, link, hook.answer);
	take_note(inquiry, link);
	return next;
}
