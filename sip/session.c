/* SPDX-License-Identifier: MIT */
#include "sip/session.h"

#include <errno.h>

#include <sofia-sip/hostdomain.h>

#include "sip/emergency.h"
#include "sip/say.h"
#include "sip/timer.h"
#include "sip/transactions.h"

#define QUIET_TIME (200 * USEC_PER_MSEC) /* in which a phone has answered any challenge */
#define MAX_HELD 16

struct session {
	LIST_ENTRY(session) link;
	struct sessions *sessions;
	struct proxy proxy;
	struct registrations registrations;
	struct transactions transactions;
	struct emergency emergency;

	bool watches_connection;
	uint64_t user_agent; /* its digest, by which the phone is known when it connects again */
	sd_event_source *break_timer, *absence_timer;
	msg_t *held[MAX_HELD]; /* for the phone, until then */
	size_t held_count;
};

static void session_free(struct session *session)
{
	LIST_REMOVE(session, link);
	emergency_clear(&session->emergency);
	transactions_clear(&session->transactions);
	registrations_clear(&session->registrations);
	flow_clear(&session->proxy.flow);
	stream_free(session->proxy.phone);
	timer_stop(&session->break_timer);
	timer_stop(&session->absence_timer);
	while (session->held_count > 0)
		msg_destroy(session->held[--session->held_count]);
	free(session);
}

static bool is_usable(msg_t *msg, const char *sender)
{
	if (message_is_whole(sip_object(msg)))
		return true;
	say("Dropped a message from the %s: Via, From, To, Call-ID or CSeq is unreadable", sender);
	return false;
}

/*
 * ---- Passing a break on ----
 *
 * A phone that takes its Contact from its connection, which is on loopback, watches it: when it
 * breaks, the phone registers again and repairs its calls (RFC 5626 §4.5). Others would be cut off.
 * It is closed only once the provider is back, so that this succeeds, and never under a request or
 * a call that already uses the new connection.
 */

static int on_absence(UNUSED sd_event_source *source, UNUSED uint64_t now, void *userdata)
{
	say("A phone did not connect again");
	session_free(userdata);
	return 0;
}

static bool needs_repair(const struct session *session)
{
	return registrations_any_stale(&session->registrations) ||
	       dialogs_any(&session->proxy.dialogs, true);
}

static int on_break(sd_event_source *source, uint64_t now, void *userdata);

static void pass_break_on_soon(struct session *session)
{
	timer_start(session->proxy.relay->event, &session->break_timer, QUIET_TIME, on_break,
		    session);
}

static int on_break(UNUSED sd_event_source *source, UNUSED uint64_t now, void *userdata)
{
	struct session *session = userdata;
	struct proxy *proxy = &session->proxy;

	timer_stop(&session->break_timer);
	if (!proxy->phone || !needs_repair(session))
		return 0;
	if (session->transactions.count > 0 || emergency_is_calling(&session->emergency) ||
	    dialogs_any(&proxy->dialogs, false)) {
		pass_break_on_soon(session);
		return 0;
	}
	say("Closed a phone's connection, so that it registers again");
	stream_free(TAKE(proxy->phone)); /* Twinkle heeds only a reset */
	timer_start(proxy->relay->event, &session->absence_timer,
		    proxy->relay->settings->renew * USEC_PER_SEC + TRANSACTION_TIMEOUT, on_absence,
		    session);
	return 0;
}

/* ---- The provider's side ---- */

static int to_phone(struct session *session, msg_t *msg)
{
	struct proxy *proxy = &session->proxy;

	int r = rewrite_for_phone(msg, proxy->relay->settings);
	if (r == 0)
		r = registrations_take_response(&session->registrations, proxy, msg);
	if (r < 0)
		return r;
	transactions_observe(&session->transactions, sip_object(msg));
	if (proxy->phone || session->held_count == MAX_HELD)
		return proxy_send_to_phone(proxy, msg);
	session->held[session->held_count++] = msg_ref_create(msg);
	return 0;
}

static void on_provider_message(msg_t *msg, void *userdata)
{
	struct session *session = userdata;
	const sip_t *sip = sip_object(msg);

	if (!is_usable(msg, "provider") || emergency_take_response(&session->emergency, msg))
		return;
	if (sip->sip_status && sip->sip_cseq->cs_method == sip_method_cancel &&
	    !sip->sip_via->v_next)
		return; /* to the relay's own */
	if (session->break_timer)
		pass_break_on_soon(session);

	int r = to_phone(session, msg);
	if (r == -ELOOP && !message_is_request(sip, sip_method_ack)) {
		AUTO(msg_destroy) msg_t *refusal = message_response(sip, 483, "Too Many Hops");

		if (refusal)
			flow_send(&session->proxy.flow, refusal);
	} else if (r < 0) {
		say("Cannot forward a message: %s", strerror(-r));
	}
}

static void on_provider_connected(void *userdata)
{
	struct session *session = userdata;

	emergency_connected(&session->emergency);
	transactions_connected(&session->transactions);
	if (session->watches_connection && needs_repair(session))
		pass_break_on_soon(session);
}

static void on_provider_lost(void *userdata)
{
	struct session *session = userdata;

	timer_stop(&session->break_timer);
	emergency_lost(&session->emergency);
	transactions_lost(&session->transactions);
	registrations_interrupt(&session->registrations);
	dialogs_interrupt(&session->proxy.dialogs);
}

static void on_provider_untrusted(void *userdata)
{
	struct session *session = userdata;

	emergency_refuse_waiting(&session->emergency);
	transactions_refuse_waiting(&session->transactions);
}

/* ---- The phone's side ---- */

static const struct stream_handler phone_handler;

/* A phone that connects again gets its old session, and with it the flow. */
static struct session *identify(struct session *newcomer, const sip_t *sip)
{
	const char *name = sip->sip_user_agent ? sip->sip_user_agent->g_string : NULL;
	struct session *old;

	newcomer->user_agent = digest_text(name);
	LIST_FOREACH (old, &newcomer->sessions->list, link)
		if (!old->proxy.phone && old->user_agent == newcomer->user_agent)
			break;
	if (!old)
		return newcomer;

	old->proxy.phone = TAKE(newcomer->proxy.phone);
	session_free(newcomer);
	stream_hand_over(old->proxy.phone, &phone_handler, old);
	timer_stop(&old->absence_timer);
	for (size_t i = 0; i < old->held_count; i++) {
		proxy_send_to_phone(&old->proxy, old->held[i]);
		msg_destroy(old->held[i]);
	}
	old->held_count = 0;
	return old;
}

static void on_phone_message(msg_t *msg, void *userdata)
{
	struct session *session = userdata;
	const sip_t *sip = sip_object(msg);
	unsigned raise = 0;

	if (!is_usable(msg, "phone") || message_acknowledges_relay(sip))
		return;
	if (!session->user_agent)
		session = identify(session, sip);
	if (message_is_request(sip, sip_method_register) && sip->sip_contact)
		session->watches_connection =
			host_is_local(or_empty(sip->sip_contact->m_url->url_host));
	if (!emergency_take_request(&session->emergency, msg, &raise) &&
	    !registrations_answer(&session->registrations, &session->proxy, sip))
		transactions_submit(&session->transactions, msg, raise);
}

/* So a dead connection shows no later than it would to the phone alone. */
static void on_phone_ping(void *userdata)
{
	flow_ping(&((struct session *)userdata)->proxy.flow);
}

static void on_phone_ended(const char *why, void *userdata)
{
	say("A phone's connection ended: %s", why);
	session_free(userdata);
}

static const struct stream_handler phone_handler = { .received = on_phone_message,
						     .pinged = on_phone_ping,
						     .ended = on_phone_ended };

int sessions_accept(struct sessions *sessions, int fd)
{
	static const struct flow_handler handler = { on_provider_connected, on_provider_message,
						     on_provider_lost, on_provider_untrusted };
	struct session *session = calloc(1, sizeof(*session));

	if (!session) {
		close(fd);
		return -ENOMEM;
	}
	LIST_INSERT_HEAD(&sessions->list, session, link);
	session->sessions = sessions;
	session->proxy.relay = &sessions->relay;
	session->emergency.proxy = session->transactions.proxy = &session->proxy;
	session->transactions.registrations = &session->registrations;
	flow_init(&session->proxy.flow, sessions->relay.event, &sessions->plan, &handler, session);
	session->proxy.phone = stream_new(sessions->relay.event, fd, &phone_handler, session);
	if (session->proxy.phone)
		return 0;
	session_free(session);
	return -ENOMEM;
}

void sessions_network_changed(struct sessions *sessions)
{
	struct session *session;

	LIST_FOREACH (session, &sessions->list, link)
		flow_network_changed(&session->proxy.flow);
}

void sessions_clear(struct sessions *sessions)
{
	for (struct session *session = LIST_FIRST(&sessions->list), *next; session;
	     session = next) {
		next = LIST_NEXT(session, link);
		session_free(session);
	}
}
