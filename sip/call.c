/* SPDX-License-Identifier: MIT */
#include "sip/call.h"

#include <errno.h>

#include "sip/convey.h"
#include "sip/recognise.h"
#include "sip/say.h"
#include "sip/timer.h"

#define TICK (250 * USEC_PER_MSEC)
#define STALL_PATIENCE (2 * USEC_PER_SEC) /* for TCP's acknowledgement */
/* Any server says "100 Trying" within 200 ms (RFC 3261 §17.2.1), but a slow one places the call. */
#define SILENCE_PATIENCE (8 * USEC_PER_SEC)
#define FAIL_OVER_PATIENCE (4 * USEC_PER_SEC) /* for the next server, after a 503 */
/* The first connection was probably dead already. If a new one breaks too, the server failed. */
#define MAX_LOSSES 2
#define MAX_ATTEMPTS (2 * MAX_SERVERS)

static int on_tick(sd_event_source *source, uint64_t now, void *userdata);

static void set_state(struct call *call, enum call_state state)
{
	lookup_cancel(&call->lookup);
	call->state = state;
	call->since = time_now();
	call->stalled_at = 0;
	if (state == CALL_OVER || state == CALL_PROCEEDING)
		timer_stop(&call->timer);
	else
		timer_start(call->proxy->relay->event, &call->timer, TICK, on_tick, call);
}

void call_clear(struct call *call)
{
	set_state(call, CALL_OVER);
	msg_destroy(call->invite);
	msg_destroy(call->cancel);
	msg_destroy(call->redirection);
	*call = (struct call){ 0 };
}

/* ---- Attempts ---- */

/* RFC 3261 §9.1 waits for a 1xx lest the CANCEL overtake the INVITE, which on TCP it cannot. */
static void cancel_attempt(struct call *call)
{
	if (call->is_open && call->cancel)
		flow_send(&call->proxy->flow, call->cancel);
}

static void end_call(struct call *call, int status, const char *phrase)
{
	cancel_attempt(call);
	set_state(call, CALL_OVER);
	proxy_respond(call->proxy, call->invite, status, phrase);
}

void call_fail(struct call *call, const char *why)
{
	say("An emergency call failed: %s", why);
	end_call(call, 503, "Provider Unreachable");
}

/* With place NULL, as the phone sent it. */
static int send_attempt(struct call *call, const struct place *place, struct conveyed *conveyed)
{
	unsigned raise = call->raise + (call->attempts > 0);
	AUTO(msg_destroy) msg_t *msg = NULL;

	int r = proxy_prepare(call->proxy, call->invite, raise, &msg);
	if (r == 0 && place)
		r = convey(msg, call->proxy->relay->settings, place, conveyed);
	if (r < 0)
		return r;
	cancel_attempt(call);
	call->is_open = false;
	r = proxy_send_to_provider(call->proxy, msg);
	if (r < 0)
		return r;

	msg_destroy(call->cancel);
	call->cancel = message_cancel(sip_object(msg));
	call->attempts++;
	call->raise = raise;
	call->is_open = true;
	call->is_located = place && (conveyed->body || conveyed->headers);
	set_state(call, CALL_SENT);
	return 0;
}

static void send_plain(struct call *call, const char *why)
{
	int r = send_attempt(call, NULL, NULL);

	if (r == 0) {
		say("An emergency call went out with no location added: %s", why);
		return;
	}
	say("Cannot forward an emergency call");
	set_state(call, CALL_OVER);
	proxy_refuse(call->proxy, call->invite, r);
}

static void send_plain_from_now(struct call *call, const char *why)
{
	call->why_plain = why;
	send_plain(call, why);
}

static void on_place(const struct place *place, void *userdata)
{
	struct call *call = userdata;
	struct conveyed conveyed = { 0 };

	if (place->is_late) /* or authentication would wait as long again */
		call->why_plain = place->why_not;
	if (send_attempt(call, place, &conveyed) < 0) {
		send_plain(call, "the location cannot be attached");
		return;
	}
	if (conveyed.body)
		say("An emergency call went out with the location");
	else if (conveyed.why_no_body)
		say("An emergency call went out with no location added: %s", conveyed.why_no_body);
	if (conveyed.headers)
		say("An emergency call went out with the headers of the settings");
	else if (conveyed.why_no_headers)
		say("An emergency call went out without the headers of the settings: %s",
		    conveyed.why_no_headers);
}

/* Every server has failed with the location, or there is none to leave out. */
static bool try_last_resort(struct call *call)
{
	if (!call->is_located)
		return false;
	flow_cancel_fail_over(&call->proxy->flow);
	send_plain_from_now(call, "every server failed with one");
	return true;
}

static void start_attempt(struct call *call)
{
	struct relay *relay = call->proxy->relay;
	struct flow *flow = &call->proxy->flow;

	if (!flow->stream) {
		set_state(call, CALL_CONNECTING);
		flow_open(flow);
	} else if (call->why_plain) {
		send_plain(call, call->why_plain);
	} else if (!is_for_provider(sip_object(call->invite)->sip_request->rq_url, relay->settings,
				    &flow->servers, call->is_redirected)) {
		send_plain(call, "it is for another domain than the provider's; see --domain");
	} else {
		bool fresh = !call->has_asked_network;

		call->has_asked_network = true;
		set_state(call, CALL_LOCATING);
		lookup_start(
			&call->lookup, relay->event, &relay->bus,
			&(struct lookup_request){ relay->settings, CALL_PATIENCE, .fresh = fresh },
			on_place, call);
	}
}

/* ---- When a server fails ---- */

static void fail_over(struct call *call)
{
	servers_add(&call->failed, &call->proxy->flow.server);
	flow_fail_over(&call->proxy->flow, &call->failed);
}

static void seek_next_server(struct call *call)
{
	set_state(call, CALL_FAILING_OVER);
	fail_over(call);
}

static void await_response(struct call *call)
{
	struct flow *flow = &call->proxy->flow;
	uint64_t now = time_now(), waited = now - call->since;

	if (flow_is_stalled(flow)) {
		call->stalled_at = now;
		if (waited >= STALL_PATIENCE)
			flow_verify(flow);
	} else if (now - later(call->since, call->stalled_at) >= SILENCE_PATIENCE &&
		   !call->is_cancelled && !servers_have(&call->failed, &flow->server)) {
		say("An emergency call got no response from %s", flow->server.host);
		fail_over(call);
	}
	/* A second connection that is up shows that the call can still be made. */
	if (waited < TRANSACTION_TIMEOUT || flow->spare)
		return;
	if (call->is_cancelled)
		end_call(call, 487, "Request Terminated");
	else if (flow_is_stalled(flow) || !try_last_resort(call))
		call_fail(call, "it got no response");
}

static void await_next_server(struct call *call)
{
	struct flow *flow = &call->proxy->flow;

	if (flow_is_failing_over(flow) && time_now() - call->since < FAIL_OVER_PATIENCE)
		return;
	if (try_last_resort(call))
		return;
	flow_cancel_fail_over(flow);
	call_fail(call, "no server took it");
}

static int on_tick(UNUSED sd_event_source *source, UNUSED uint64_t now, void *userdata)
{
	struct call *call = userdata;

	timer_start(call->proxy->relay->event, &call->timer, TICK, on_tick, call);
	/* This stops the phone's timer B, and lets it cancel (RFC 3261 §17.1.1.2, §9.1). */
	if (!call->has_provisional)
		proxy_respond(call->proxy, call->invite, 100, "Trying");
	call->has_provisional = true;

	if (call->state == CALL_SENT)
		await_response(call);
	else if (call->state == CALL_FAILING_OVER)
		await_next_server(call);
	else if (call->state == CALL_CONNECTING && time_now() - call->since >= TRANSACTION_TIMEOUT)
		call_fail(call, "the provider cannot be reached");
	return 0;
}

/* ---- From the phone ---- */

void call_start(struct call *call, msg_t *invite, bool is_redirected)
{
	msg_destroy(call->invite);
	call->invite = msg_ref_create(invite);
	call->is_redirected = is_redirected;
	call->is_cancelled = call->has_provisional = call->is_open = false;
	call->attempts = call->losses = 0;
	start_attempt(call);
}

bool call_take_cancel(struct call *call, msg_t *msg)
{
	if (call->state == CALL_CONNECTING || call->state == CALL_FAILING_OVER) {
		proxy_respond(call->proxy, msg, 200, "OK");
		end_call(call, 487, "Request Terminated");
		return true;
	}
	if (call->state == CALL_LOCATING)
		send_plain(call, "the phone cancelled it");
	call->is_cancelled = true;
	return false;
}

bool call_was_redirected(const struct call *call, const url_t *url)
{
	if (!call->redirection || time_now() - call->redirected_at > TRANSACTION_TIMEOUT)
		return false;
	for (const sip_contact_t *contact = sip_object(call->redirection)->sip_contact; contact;
	     contact = contact->m_next)
		if (url_cmp(contact->m_url, url) == 0)
			return true;
	return false;
}

/* ---- From the provider ---- */

static void acknowledge(const struct call *call, const sip_t *response)
{
	AUTO(msg_destroy)
	msg_t *ack = call->cancel ? message_ack(sip_object(call->cancel), response) : NULL;

	if (ack)
		flow_send(&call->proxy->flow, ack);
}

/* The relay has repeated the phone's credentials. Unless told so, it takes them to be wrong. */
static void mark_stale(msg_t *msg)
{
	const sip_t *sip = sip_object(msg);
	msg_auth_t *lists[] = { sip->sip_www_authenticate, sip->sip_proxy_authenticate };

	for (size_t i = 0; i < COUNT_OF(lists); i++)
		for (msg_auth_t *each = lists[i]; each; each = each->au_next)
			msg_header_replace_param(msg_home(msg), each->au_common, "stale=true");
}

static void log_geolocation_error(const sip_t *sip)
{
	const char *error = message_extension_header(sip, "Geolocation-Error");

	/* RFC 6442 §4.4. Its text may quote the location. */
	if (error)
		say("The response %d to an emergency call has Geolocation-Error %.*s",
		    sip->sip_status->st_status, (int)earlier(strspn(error, "0123456789"), 3),
		    error);
}

static bool take_failure(struct call *call, msg_t *msg)
{
	sip_t *sip = sip_object(msg);
	int status = sip->sip_status->st_status;
	bool is_refusal = call->is_located && may_refuse_location(status);

	if (call->is_cancelled && is_refusal) {
		/* RFC 6442 §4.1: the phone is not to hear of a location that it never sent. */
		sip->sip_status->st_status = 487;
		sip->sip_status->st_phrase = "Request Terminated";
		msg_fragment_clear(sip->sip_status->st_common);
	} else if (is_refusal) {
		say("An emergency call with the location got the response %d", status);
		acknowledge(call, sip);
		send_plain_from_now(call, "it was refused with one");
		return true;
	} else if (is_server_failure(status) && !call->is_cancelled) {
		say("An emergency call got the response %d from %s", status,
		    call->proxy->flow.server.host);
		acknowledge(call, sip);
		seek_next_server(call);
		return true;
	} else if (status < 400) {
		msg_destroy(call->redirection);
		call->redirection = msg_ref_create(msg);
		call->redirected_at = time_now();
	} else if (call->attempts > 1) {
		mark_stale(msg);
	}
	return false;
}

bool call_take_response(struct call *call, msg_t *msg)
{
	const sip_t *sip = sip_object(msg);

	if (!sip->sip_status || sip->sip_cseq->cs_method != sip_method_invite ||
	    sip->sip_cseq->cs_seq - raise_of(sip) != sip_object(call->invite)->sip_cseq->cs_seq)
		return false;

	int status = sip->sip_status->st_status;
	bool is_latest = raise_of(sip) == call->raise;
	bool is_awaited = is_latest && (call->state == CALL_SENT || call->state == CALL_PROCEEDING);

	log_geolocation_error(sip);
	call->is_open &= !is_latest || status < 200;
	if (!is_awaited && status / 100 != 2) { /* of an attempt that was given up */
		if (status >= 300)
			acknowledge(call, sip);
		return true;
	}
	if (call->state == CALL_OVER)
		return false;
	if (!is_latest) /* an answer is worth more than a ringing */
		cancel_attempt(call);

	flow_cancel_fail_over(&call->proxy->flow);
	call->has_provisional = true;
	call->losses = 0;
	set_state(call, status < 200 ? CALL_PROCEEDING : CALL_OVER);
	return status >= 300 && take_failure(call, msg);
}

/* ---- The connection ---- */

void call_connected(struct call *call)
{
	if (call->state != CALL_CONNECTING)
		return;

	bool has_failed = call->losses >= MAX_LOSSES &&
			  servers_have(&call->failed, &call->proxy->flow.server);
	call->losses %= MAX_LOSSES;
	if (has_failed)
		seek_next_server(call);
	else
		start_attempt(call);
}

void call_lost(struct call *call)
{
	if (call->state == CALL_OVER || call->state == CALL_CONNECTING)
		return;

	struct flow *flow = &call->proxy->flow;
	if (call->state == CALL_FAILING_OVER)
		call->losses = MAX_LOSSES;
	else if (flow_is_failing_over(flow))
		call->losses = 0;
	else if (call->state == CALL_SENT && ++call->losses == MAX_LOSSES)
		servers_add(&call->failed, &flow->server);

	if (call->is_cancelled) {
		end_call(call, 487, "Request Terminated");
	} else if (call->attempts >= MAX_ATTEMPTS) {
		call_fail(call, "its connection was lost too often");
	} else {
		cancel_attempt(call);
		set_state(call, CALL_CONNECTING);
		flow_open(flow);
	}
}
