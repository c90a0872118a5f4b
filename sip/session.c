/* SPDX-License-Identifier: MIT */
#include "sip/session.h"

#include <errno.h>

#include "common/clock.h"
#include "sip/rewrite.h"
#include "sip/say.h"
#include "sip/timer.h"

#define PING_INTERVAL (25 * USEC_PER_SEC) /* keeps a NAT's mapping, and finds a dead connection */
#define MAX_PAUSE (8 * USEC_PER_SEC)

static void dial(struct session *session);

/* ---- Messages ---- */

static void respond(struct stream *stream, const sip_t *sip, int status, const char *phrase)
{
	if (!sip->sip_request || message_is_request(sip, sip_method_ack))
		return;

	AUTO(msg_destroy) msg_t *response = message_response(sip, status, phrase);
	if (response)
		stream_send(stream, response);
}

void session_refuse(struct session *session, msg_t *msg)
{
	respond(session->phone, sip_object(msg), 503, "Provider Unreachable");
}

static bool is_usable(msg_t *msg, const char *sender)
{
	if (message_is_whole(sip_object(msg)))
		return true;
	say("Dropped a message from the %s: Via, From, To, Call-ID or CSeq is unreadable", sender);
	return false;
}

static void check_forwarding(int result, struct stream *origin, msg_t *msg)
{
	if (result == -ELOOP)
		respond(origin, sip_object(msg), 483, "Too Many Hops");
	else if (result < 0)
		say("Cannot forward a message: %s", strerror(-result));
}

static void to_provider(struct session *session, msg_t *msg)
{
	if (emergency_take_invite(session, msg))
		return;

	enum attempt attempt = emergency_follow_up(session, sip_object(msg));
	int r = rewrite_for_provider(msg, session->relay->settings, &session->last.local, attempt);
	if (r == 0)
		r = stream_send(session->provider, msg);
	check_forwarding(r, session->phone, msg);
}

void session_submit(struct session *session, msg_t *msg)
{
	if (session->provider) {
		to_provider(session, msg);
	} else if (session->waiting_count == MAX_WAITING) {
		session_refuse(session, msg);
	} else {
		session->waiting[session->waiting_count++] = msg_ref_create(msg);
		dial(session);
	}
}

static void on_phone_message(msg_t *msg, void *userdata)
{
	if (is_usable(msg, "phone"))
		session_submit(userdata, msg);
}

static void on_provider_message(msg_t *msg, void *userdata)
{
	struct session *session = userdata;

	if (!is_usable(msg, "provider") || emergency_take_response(session, msg))
		return;

	int r = rewrite_for_phone(msg, session->relay->settings);
	if (r == 0)
		r = stream_send(session->phone, msg);
	check_forwarding(r, session->provider, msg);
}

static void empty_queue(struct session *session, void (*handle)(struct session *, msg_t *))
{
	for (size_t i = 0; i < session->waiting_count; i++) {
		if (handle)
			handle(session, session->waiting[i]);
		msg_destroy(session->waiting[i]);
	}
	session->waiting_count = 0;
}

/* ---- The provider's connection ---- */

static int on_timer(sd_event_source *source, uint64_t now, void *userdata);

static void wake_in(struct session *session, uint64_t delay)
{
	timer_start(session->relay->event, &session->timer, delay, on_timer, session);
}

static int on_timer(UNUSED sd_event_source *source, UNUSED uint64_t now, void *userdata)
{
	struct session *session = userdata;

	if (session->provider) {
		stream_ping(session->provider);
		wake_in(session, PING_INTERVAL);
	} else {
		dial(session);
	}
	return 0;
}

static void dial_later(struct session *session)
{
	wake_in(session, session->pause);
	session->pause = earlier(session->pause ? 2 * session->pause : USEC_PER_SEC, MAX_PAUSE);
}

void session_reconnect(struct session *session, const char *why)
{
	say("Lost the connection to the provider: %s", why);
	stream_abandon(session->provider);
	stream_free(TAKE(session->provider));
	if (clock_usec(CLOCK_BOOTTIME) - session->connected_at > USEC_PER_SEC)
		session->pause = 0;
	dial_later(session);
	emergency_connection_lost(session);
}

static void on_provider_ended(const char *why, void *userdata)
{
	session_reconnect(userdata, why);
}

static void dial_failed(struct session *session, const char *why)
{
	if (session->waiting_count > 0 || !streq(why, session->last.fault))
		say("Cannot reach %s: %s", session->relay->settings->provider.host, why);
	snprintf(session->last.fault, sizeof(session->last.fault), "%s", why);
	/* No request fails for an attempt that began before it came, perhaps on another network. */
	if (session->waiting_count > 0 && !session->dial_is_awaited) {
		wake_in(session, 0);
		return;
	}
	empty_queue(session, session_refuse);
	dial_later(session);
}

static void on_dialled(const struct connection *connection, void *userdata)
{
	static const struct stream_handler handler = { on_provider_message, on_provider_ended };
	struct session *session = userdata;

	session->dial = NULL;
	if (connection->bio)
		session->provider =
			stream_new(session->relay->event, connection->bio, &handler, session);
	if (!session->provider) {
		dial_failed(session, connection->bio ? "out of memory" : connection->fault);
		return;
	}
	session->last = (struct connection){ connection->local, connection->remote, NULL, "" };
	session->connected_at = clock_usec(CLOCK_BOOTTIME);
	say("Connected to the provider at %s:%s", connection->remote.host, connection->remote.port);
	wake_in(session, PING_INTERVAL);
	empty_queue(session, to_provider);
}

static void dial(struct session *session)
{
	struct relay *relay = session->relay;

	if (session->dial)
		return;
	session->dial_is_awaited = session->waiting_count > 0;
	session->dial = dial_start(relay->event, &relay->settings->provider, relay->tls,
				   &session->last, on_dialled, session);
	if (!session->dial)
		dial_failed(session, "out of resources");
}

void session_network_changed(struct session *session)
{
	if (!session->timer)
		return; /* the phone has not wanted the provider yet */
	if (session->provider && !endpoint_is_ours(&session->last.local))
		session_reconnect(session, "this host's address has changed");

	/* Changes come in bursts. Then a ping shows whether the path holds, or we dial. */
	uint64_t soon = 300 * USEC_PER_MSEC, due;
	session->pause = 0;
	if (sd_event_source_get_time(session->timer, &due) >= 0 &&
	    due > clock_usec(CLOCK_BOOTTIME) + soon)
		wake_in(session, soon);
}

/* ---- The phone's connection ---- */

static void on_phone_ended(const char *why, void *userdata)
{
	say("A phone's connection ended: %s", why);
	session_free(userdata);
}

int session_start(struct relay *relay, int fd)
{
	static const struct stream_handler handler = { on_phone_message, on_phone_ended };
	AUTO_FREE struct session *session = calloc(1, sizeof(*session));
	BIO *bio = session ? BIO_new_socket(fd, BIO_CLOSE) : NULL;

	if (!bio) {
		close(fd);
		return -ENOMEM;
	}
	session->relay = relay;
	session->phone = stream_new(relay->event, bio, &handler, session);
	if (!session->phone)
		return -ENOMEM;
	LIST_INSERT_HEAD(&relay->sessions, session, link);
	session = NULL;
	return 0;
}

void session_free(struct session *session)
{
	LIST_REMOVE(session, link);
	emergency_forget(session);
	empty_queue(session, NULL);
	dial_cancel(session->dial);
	timer_stop(&session->timer);
	stream_free(session->provider);
	stream_free(session->phone);
	free(session);
}
