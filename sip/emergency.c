/* SPDX-License-Identifier: MIT */
#include "sip/emergency.h"

#include "sip/convey.h"
#include "sip/say.h"
#include "sip/session.h"
#include "sip/timer.h"

#define LOCATION_PATIENCE (200 * USEC_PER_MSEC)
/* Any server says "100 Trying" within 200 ms (RFC 3261 §17.2.1). */
#define SILENCE_PATIENCE (4 * USEC_PER_SEC)

static void set_state(struct call *call, unsigned state)
{
	lookup_cancel(&call->lookup);
	timer_stop(&call->silence);
	call->state = state;
}

static void clear_call(struct call *call)
{
	set_state(call, CALL_IDLE);
	msg_destroy(call->invite);
	*call = (struct call){ 0 };
}

static struct call *find_call(struct session *session, const sip_t *sip)
{
	for (struct call *call = session->calls; call < session->calls + MAX_CALLS; call++)
		if (call->invite &&
		    streq(sip_object(call->invite)->sip_call_id->i_id, sip->sip_call_id->i_id))
			return call;
	return NULL;
}

static uint32_t phones_cseq(const struct call *call)
{
	return sip_object(call->invite)->sip_cseq->cs_seq;
}

/* ---- To the provider ---- */

static msg_t *outgoing_invite(const struct call *call, enum attempt attempt)
{
	const struct session *session = call->session;
	AUTO(msg_destroy) msg_t *msg = message_copy(call->invite);

	if (!msg ||
	    rewrite_for_provider(msg, session->relay->settings, &session->last.local, attempt) < 0)
		return NULL;
	return TAKE(msg);
}

static int on_silence(UNUSED sd_event_source *source, UNUSED uint64_t now, void *userdata)
{
	struct call *call = userdata;

	session_reconnect(call->session, "an emergency call got no response");
	return 0;
}

static bool send_invite(struct call *call, const char *pidf)
{
	struct session *session = call->session;
	enum attempt plain = call->attempt == ATTEMPT_ORDINARY ? ATTEMPT_ORDINARY : ATTEMPT_SECOND;
	enum attempt attempt = pidf ? ATTEMPT_LOCATED : plain;
	AUTO(msg_destroy) msg_t *msg = outgoing_invite(call, attempt);

	if (!msg || (pidf && convey_location(msg, pidf) < 0) ||
	    stream_send(session->provider, msg) < 0)
		return false;
	call->attempt = attempt;
	set_state(call, CALL_SENT);
	/* The last attempt has as long as the phone gives it. */
	if (call->losses < 2)
		timer_start(session->relay->event, &call->silence, SILENCE_PATIENCE, on_silence,
			    call);
	return true;
}

static void send_plain(struct call *call, const char *why)
{
	call->why_plain = why;
	if (send_invite(call, NULL)) {
		say("An emergency call went out with no location added: %s", why);
	} else {
		say("Cannot forward an emergency call");
		set_state(call, CALL_IDLE);
		session_refuse(call->session, call->invite);
	}
}

static void on_location(const char *pidf, const char *why_not, void *userdata)
{
	if (pidf && send_invite(userdata, pidf))
		say("An emergency call went out with the location");
	else
		send_plain(userdata, why_not ?: "the document cannot be attached");
}

bool emergency_take_invite(struct session *session, msg_t *msg)
{
	struct relay *relay = session->relay;
	const sip_t *sip = sip_object(msg);

	if (!is_emergency_call(sip, relay->settings))
		return false;

	/* It is known already if the phone now authenticates, or the connection was lost. */
	struct call *call = find_call(session, sip);
	if (!call) {
		call = &session->calls[session->next_call++ % MAX_CALLS];
		if (call->state == CALL_ASKING)
			send_plain(call, "too many calls were waiting");
		clear_call(call);
		call->session = session;
	} else if (call->attempt == ATTEMPT_LOCATED && phones_cseq(call) != sip->sip_cseq->cs_seq) {
		call->attempt = ATTEMPT_ORDINARY;
	}
	msg_destroy(call->invite);
	call->invite = msg_ref_create(msg);
	call->cancelled = false;
	set_state(call, CALL_ASKING);

	const char *why_plain = call->why_plain ?: convey_obstacle(sip);
	if (why_plain)
		send_plain(call, why_plain);
	else
		lookup_start(&call->lookup, relay->event, &relay->bus, LOCATION_PATIENCE,
			     on_location, call);
	return true;
}

enum attempt emergency_follow_up(struct session *session, const sip_t *sip)
{
	bool is_cancel = message_is_request(sip, sip_method_cancel);
	struct call *call = find_call(session, sip);

	/* The ACK of a 2xx has a branch of its own (RFC 3261 §17.1.1.3). */
	if (!call || (!is_cancel && !message_is_request(sip, sip_method_ack)) ||
	    !streq(sip->sip_via->v_branch, sip_object(call->invite)->sip_via->v_branch))
		return ATTEMPT_ORDINARY;
	if (is_cancel && call->state == CALL_ASKING)
		send_plain(call, "the phone cancelled it");
	call->cancelled |= is_cancel;
	return call->attempt;
}

/* ---- From the provider ---- */

static void acknowledge(const struct call *call, const sip_t *response)
{
	AUTO(msg_destroy) msg_t *invite = outgoing_invite(call, call->attempt);
	AUTO(msg_destroy) msg_t *ack = invite ? message_ack(sip_object(invite), response) : NULL;

	if (ack)
		stream_send(call->session->provider, ack);
}

bool emergency_take_response(struct session *session, msg_t *msg)
{
	sip_t *sip = sip_object(msg);
	struct call *call = find_call(session, sip);

	if (!call || !sip->sip_status || sip->sip_cseq->cs_method != sip_method_invite)
		return false;

	int status = sip->sip_status->st_status;
	enum attempt attempt = attempt_of(sip);
	if (sip->sip_cseq->cs_seq - (attempt == ATTEMPT_SECOND) != phones_cseq(call))
		return false;
	if (attempt != call->attempt && status >= 300) {
		acknowledge(call, sip); /* of an attempt that was given up */
		return true;
	}
	if (call->state == CALL_IDLE)
		return false;

	set_state(call, status < 200 ? CALL_PROCEEDING : CALL_IDLE);
	if (attempt != ATTEMPT_LOCATED || !may_refuse_location(status))
		return false;
	if (call->cancelled) {
		/* RFC 6442 §4.1: the phone is not to hear of a location that it never sent. */
		sip->sip_status->st_status = 487;
		sip->sip_status->st_phrase = "Request Terminated";
		msg_fragment_clear(sip->sip_status->st_common);
		return false;
	}
	say("An emergency call with the location got the response %d", status);
	acknowledge(call, sip);
	send_plain(call, "it was refused with one");
	return true;
}

/* The old connection was probably dead already. If a new one fails too, the body may be why. */
void emergency_connection_lost(struct session *session)
{
	for (struct call *call = session->calls; call < session->calls + MAX_CALLS; call++) {
		if (call->state != CALL_ASKING && call->state != CALL_SENT)
			continue;
		set_state(call, CALL_IDLE);
		if (++call->losses == 2 && !call->why_plain)
			call->why_plain = "it got no response with one";
		if (call->losses > 2 || call->cancelled)
			session_refuse(session, call->invite);
		else
			session_submit(session, call->invite);
	}
}

void emergency_forget(struct session *session)
{
	for (struct call *call = session->calls; call < session->calls + MAX_CALLS; call++)
		clear_call(call);
}
