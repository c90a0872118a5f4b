/* SPDX-License-Identifier: MIT */
#include "daemon/sources/dhcp/inquiry.h"

#include <errno.h>

#include "common/log.h"
#include "daemon/stay/networks.h"

/* A client configures the address first, and names its identifier a moment later. */
#define WAIT_FOR_HOOK USEC_PER_SEC
#define WAIT_FOR_MANAGER (5 * USEC_PER_SEC)
/* From its request to its hook. */
#define EXCHANGE_LASTS (10 * USEC_PER_SEC)

/* networkd-dispatcher calls Refresh for the first family's lease; the second's may trail it. */
#define REFRESH_LINGERS (10 * USEC_PER_SEC)

/* Packets, retransmissions included. What exceeds the limit is put off, never dropped. */
static const struct rate_limit link_limit = { .interval = 3 * USEC_PER_SEC, .burst = 6 };

static void retry_after(struct inquirer *inquirer, int error)
{
	inquirer->retry = loop_retry_later(inquirer->tap.loop, error) ?: inquirer->retry;
}

static void take_note(struct inquirer *inquirer, struct inquiry *inquiry, const struct link *link)
{
	const struct precedent *precedent = &inquiry->arbiter.precedent;
	struct memory *memory = &inquiry->memory;

	if (memory->precedent.overruled != precedent->overruled ||
	    memory->precedent.trust != precedent->trust)
		inquiry->memory_is_new = true;
	memory->precedent.overruled = precedent->overruled;
	memory->precedent.trust = precedent->trust;
	if (!inquiry->memory_is_new)
		return;

	int r = memory_write(memory, link->row.ifindex, inquiry->family);
	retry_after(inquirer, r);
	inquiry->memory_is_new = error_may_pass(r);
}

void inquiry_start(struct inquiry *inquiry, const struct link *link, enum family family)
{
	*inquiry = (struct inquiry){ family,
				     .seen.stay = link_stay(link),
				     .request_is_new = true,
				     .limit = link_limit,
				     .ask_again_at = NEVER,
				     .renewal.next = NEVER };
	memory_read(&inquiry->memory, link, family);
	inquiry->arbiter.precedent = inquiry->memory.precedent;
}

/* Every change of an inquiry's state goes through here. */
static void set_state(struct inquiry *inquiry, enum inquiry_state state, const char *cause)
{
	static const char *const names[] = { "idle", "asking", "answered", "unanswered" };

	if (state != inquiry->state)
		log_debug("%s (%s): %s -> %s: %s", inquiry->interface, family_name(inquiry->family),
			  names[inquiry->state], names[state], cause);
	inquiry->state = state;
}

static void end_exchange(struct inquiry *inquiry, enum inquiry_state state, const char *cause)
{
	exchange_free(TAKE(inquiry->exchange));
	set_state(inquiry, state, cause);
	inquiry->ask_again_at = NEVER;
	inquiry->foreign = false;
}

void inquiry_stop(struct inquirer *inquirer, struct inquiry *inquiry, int ifindex,
		  bool link_is_gone)
{
	end_exchange(inquiry, INQUIRY_IDLE,
		     link_is_gone ? "the link is gone" : "civicd is stopping");
	arbiter_reset(&inquiry->arbiter);
	store_put(&inquirer->world->store, ifindex, &asked_kinds[inquiry->family], NULL);
	if (link_is_gone)
		memory_drop(ifindex, inquiry->family);
}

void inquiry_watch(struct inquiry *inquiry, const struct link *link, struct dhcp_request *request)
{
	if (inquiry->family == DHCPV6 && request->transaction == inquiry->transaction)
		return;
	request->transaction = 0;
	memcpy(request->mac, link->node.facts.mac, ETH_ALEN);
	if (!inquiry->memory.watched ||
	    memcmp(&inquiry->memory.request.client, &request->client, sizeof(request->client)) != 0)
		inquiry->memory_is_new = true;
	memcpy(&inquiry->memory.request, request, sizeof(*request));
	inquiry->memory.watched = inquiry->request_is_new = true;
	inquiry->request_seen = clock_usec(CLOCK_BOOTTIME);
}

void inquiry_refresh(struct inquiry *inquiry)
{
	inquiry->refresh_wanted = true;
	inquiry->refresh_lingers = clock_usec(CLOCK_BOOTTIME) + REFRESH_LINGERS;
}

/* Returns whether the server would now take us for someone else, or the wait for that is over. */
static bool relearn_identity(struct inquirer *inquirer, struct inquiry *inquiry,
			     const struct link *link, const struct candidate *hook)
{
	struct identity *identity = &inquiry->identity;
	struct identity old = *identity;
	struct evidence evidence = {
		.request = &inquiry->memory.request,
		.request_is_whole = inquiry->memory.watched,
		.request_is_recent =
			inquiry->request_seen != 0 &&
			inquirer->world->host.now < inquiry->request_seen + EXCHANGE_LASTS,
		.record = hook->answer ? record_of(hook->answer) : NULL,
		.record_is_from_here = hook->answer && stay_is_current(link, hook->answer->stay),
	};

	if (evidence.record_is_from_here &&
	    memory_keep_identifier(&inquiry->memory, &evidence.record->options[OPTION_CLIENT_ID]))
		inquiry->memory_is_new = true;

	int r = identity_learn(identity, link, inquiry->family, evidence, &inquirer->configured);
	retry_after(inquirer, r);
	inquiry->request_is_new = r < 0; /* and so it is tried before each transmission too */
	if (memcmp(&old.client, &identity->client, sizeof(old.client)) == 0)
		return (identity->settled && !old.settled) ||
		       (identity->watched && !old.watched && old.is_networkd);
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

static struct news gather_news(struct inquirer *inquirer, struct inquiry *inquiry,
			       const struct link *link, const struct candidate *hook)
{
	uint64_t now = inquirer->world->host.now;
	enum family family = inquiry->family;
	const struct address *source = stay_source(link, family);
	struct situation was = inquiry->seen, *is = &inquiry->seen;

	*is = (struct situation){
		.hook_answered =
			hook->standing <= STANDING_EMPTY && hook_has_answered(hook->answer),
		.addressed = addresses_have_global(&link->addresses, family),
		.stay = link_stay(link),
		.renewals = link->renewals[family],
		.hook_received = hook->answer ? hook->answer->received : 0,
		.source = source ? source->ip : (union ip_address){ { 0 } },
	};
	bool moved = is->stay != was.stay, new_record = is->hook_received != was.hook_received;
	struct news news = { .refresh = inquiry->refresh_wanted };

	memory_follow(&inquiry->memory, link);
	if (link->changed || new_record || inquiry->request_is_new || inquirer->identities_stale)
		news.identity = relearn_identity(inquirer, inquiry, link, hook);
	if (link->changed)
		report_granted_lease(link, family, hook->answer, inquiry->identity.is_manager, now);
	if (inquiry->foreign && vouch_for_lease(link, hook->answer))
		news.identity = true;
	if (!inquirer->world->starting &&
	    (is->addressed != was.addressed || !same_ip(is->source, was.source)))
		inquiry->address_changed = now;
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

static void ask(struct inquirer *inquirer, struct inquiry *inquiry, const struct link *link,
		uint64_t not_before, const char *cause)
{
	const struct link_facts *facts = &link->node.facts;
	const struct address *source = stay_source(link, inquiry->family);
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
	/* Of several subnets on one wire, Kea otherwise answers for the first. But an address from
	 * elsewhere would fetch the place that it is from. */
	if (inquiry->family == DHCPV4 && stay_has_lease(link, source))
		question.subnet = ip_prefix(source->ip, source->prefix_length);

	end_exchange(inquiry, INQUIRY_ASKING, cause);
	inquiry->exchange = exchange_new(&inquirer->tap, link, &question, not_before);
	if (inquiry->exchange) {
		inquiry->transaction = inquiry->exchange->question.transaction;
	} else {
		log_failure(-ENOMEM, "ask a server");
		set_state(inquiry, INQUIRY_UNANSWERED, "there is no memory");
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

static const char *cause_of(const struct news *news, enum errand errand)
{
	return errand == ERRAND_CHECK ? "to compare with the client's lease"
	       : news->refresh        ? "a caller wants it"
	       : news->network        ? "the stay or the address is new"
	       : news->identity       ? "more is known of the client or its lease"
	       : news->renewal        ? "a renewal, a resume or the refresh time"
				      : "the client's lease has no location that counts";
}

static void run_errand(struct inquirer *inquirer, struct inquiry *inquiry, const struct link *link,
		       const struct news *news, enum errand errand)
{
	const struct identity *identity = &inquiry->identity;
	bool may_wait = !identity->settled && !news->refresh && !inquirer->world->starting;
	bool is_known = identity->watched && inquiry->seen.leased;
	uint64_t wait = identity->is_manager && !is_known ? WAIT_FOR_MANAGER : WAIT_FOR_HOOK;

	if (!inquiry->exchange || errand > inquiry->errand)
		inquiry->errand = errand;
	/* A question that is about to go out, or just has, serves any number of triggers. */
	if (!inquiry->exchange || inquiry->exchange->sent > 1 || news->identity ||
	    (news->refresh && inquiry->exchange->sent == 0))
		ask(inquirer, inquiry, link, may_wait ? inquirer->world->host.now + wait : 0,
		    cause_of(news, errand));
}

static bool is_for_another_subnet(const struct exchange *exchange, const struct link *link)
{
	const struct address *own = stay_source(link, DHCPV4);

	return exchange->router.v4.s_addr != 0 && own->prefix_length < 31 &&
	       !address_has_in_subnet(own, exchange->router);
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
	const struct identity *identity = &inquiry->identity;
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
	/* From systemd 261 on, networkd's identifier is in no file. */
	if (inquiry->family == DHCPV4 && identity->is_networkd && inquiry->seen.leased &&
	    !identity->watched && identity->client.identifier_size == 0 &&
	    answer_has_location(exchange->answer) &&
	    answer_warn(exchange->answer,
			"systemd-networkd's client identifier is unknown until it renews its "
			"lease, so a "
			"location that is reserved for this host may have been missed") < 0)
		return NULL;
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
		end_exchange(inquiry, INQUIRY_UNANSWERED, "there is no memory");
		return NEVER;
	}
	bool foreign = reply != exchange->answer;
	answer_log_trouble(reply, inquiry->arbiter.basis);
	arbiter_hear_reply(&inquiry->arbiter, reply,
			   (struct circumstances){ inquiry->errand, inquiry->identity.watched,
						   exchange->sent == 1 });
	end_exchange(inquiry, INQUIRY_ANSWERED,
		     foreign ? "the reply is for another subnet" : "a server has replied");
	inquiry->foreign = foreign;
	if (foreign)
		loop_changed(inquirer->tap.loop);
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

	set_state(inquiry, INQUIRY_UNANSWERED, "no server has replied");
	arbiter_hear_nothing(&inquiry->arbiter);
	if (inquirer->mode == QUERY_AUTO && inquiry->errand == ERRAND_ASK &&
	    (!inquiry->seen.hook_answered || inquiry->arbiter.disputed))
		return next;
	end_exchange(inquiry, INQUIRY_UNANSWERED, "no server has replied");
	return NEVER;
}

/* The reply to a question has no lifetime of its own (RFC 2131 §3.4): it ends with the lease. */
static void publish(struct inquirer *inquirer, const struct inquiry *inquiry,
		    const struct link *link, const struct answer *hook)
{
	const struct address *lease = addresses_lease(&link->addresses, inquiry->family);
	struct answer *verdict = inquiry->arbiter.verdict;

	if (verdict)
		verdict->stay = inquiry->seen.stay;
	if (verdict && lease)
		verdict->expires = lease->expires;
	else if (verdict)
		verdict->expires =
			hook && hook->expires > verdict->received ? hook->expires : NEVER;
	store_put(&inquirer->world->store, link->row.ifindex, &asked_kinds[inquiry->family],
		  verdict);
}

uint64_t inquiry_update(struct inquirer *inquirer, struct inquiry *inquiry, const struct link *link)
{
	const struct world *world = inquirer->world;
	struct arbiter *arbiter = &inquiry->arbiter;
	struct candidate hook = judge(world, store_get(&world->store, link->row.ifindex,
						       &recorded_kinds[inquiry->family]));
	struct answer *current = hook.standing <= STANDING_EMPTY ? hook.answer : NULL;
	struct news news = gather_news(inquirer, inquiry, link, &hook);
	enum errand errand = ERRAND_NONE;

	stpcpy(inquiry->interface, link->name);
	forecast_renewal(&inquiry->renewal, link, inquiry->family, hook.answer, world->host.now);
	if (news.network) {
		end_exchange(inquiry, INQUIRY_IDLE, "the stay, the address or the lease has ended");
		arbiter_reset(arbiter);
	}
	if (current != arbiter->hook) {
		errand = arbiter_hear_record(arbiter, current, inquiry->seen.may_ask);
		if (inquiry->exchange && (inquiry->errand == ERRAND_CHECK ||
					  (inquiry->seen.hook_answered && !arbiter->disputed)))
			end_exchange(inquiry, INQUIRY_IDLE, "the client has a new lease");
		if (inquirer->mode == QUERY_MANUAL)
			arbiter_hear_nothing(arbiter);
	}

	errand = find_errand(inquirer, inquiry, &news, errand);
	if (errand != ERRAND_NONE)
		run_errand(inquirer, inquiry, link, &news, errand);

	uint64_t next = inquiry->exchange ? pursue(inquirer, inquiry, link) : inquiry->ask_again_at;
	publish(inquirer, inquiry, link, hook.answer);
	take_note(inquirer, inquiry, link);
	return next;
}
