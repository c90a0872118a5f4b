/* SPDX-License-Identifier: MIT */
#include "sip/flow.h"

#include <errno.h>

#include "sip/say.h"
#include "sip/timer.h"

#define PING_INTERVAL (45 * USEC_PER_SEC) /* servers close a connection that carries nothing */
#define SHORT_PAUSE USEC_PER_SEC          /* between dials, for 32 s after a loss or a request */
#define LONG_PAUSE (8 * USEC_PER_SEC)
#define MAX_SILENCE (KEEP_ALIVE_SECONDS * USEC_PER_SEC + TRANSACTION_TIMEOUT)
#define POLL (100 * USEC_PER_MSEC) /* TCP has no event for an acknowledgement */

/* How long the old connection has to get its acknowledgement, once a new one is up. */
#define GRACE_REROUTED (500 * USEC_PER_MSEC)
#define GRACE_RETRANSMITTED (2 * USEC_PER_SEC)
#define GRACE_BACKING_OFF (14 * USEC_PER_SEC)

static int on_timer(sd_event_source *source, uint64_t now, void *userdata);
static void on_dialled(const struct dial_result *result, void *userdata);

static void wake_in(struct flow *flow, uint64_t delay)
{
	timer_start(flow->event, &flow->timer, delay, on_timer, flow);
}

static void wake_within(struct flow *flow, uint64_t delay)
{
	uint64_t due;

	if (!flow->timer || sd_event_source_get_time(flow->timer, &due) < 0 ||
	    due > time_now() + delay)
		wake_in(flow, delay);
}

/* ---- Dialling ---- */

static void stop_dialling(struct flow *flow)
{
	dial_cancel(TAKE(flow->dial));
	stream_free(TAKE(flow->spare));
	flow->doubt = DOUBT_NONE;
}

static void dial_later(struct flow *flow)
{
	wake_in(flow, time_now() < flow->hurry_until ? SHORT_PAUSE : LONG_PAUSE);
}

static void dial(struct flow *flow, enum flow_doubt doubt, const struct servers *avoided)
{
	struct dial_plan plan = flow->plan;
	struct endpoint source;

	/* On another network, the last server's address may be somebody else's. */
	if (avoided)
		plan.avoided = *avoided;
	else if (flow->server.size > 0 && stream_find_source(&flow->server, &source) &&
		 streq(source.address, flow->addresses.local.address))
		plan.first = flow->server;

	stop_dialling(flow);
	flow->dial = dial_start(flow->event, &plan, on_dialled, flow);
	flow->dialled_at = time_now();
	if (flow->dial)
		flow->doubt = doubt;
	else if (!flow->stream)
		dial_later(flow);
}

/* ---- The connection in use ---- */

/* RFC 3581 §4. Once only, so that a server that wavers cannot keep the phone registering. */
static void learn_contact(struct flow *flow, const sip_via_t *via)
{
	const struct endpoint *local = &flow->addresses.local;
	const char *host = via->v_received ?: local->host;
	char text[sizeof(local->host) + sizeof(local->port) + 2];
	struct endpoint seen;

	if (flow->knows_contact || is_empty(via->v_rport) || !streq(via->v_port, local->port))
		return;
	snprintf(text, sizeof(text), strchr(host, ':') && *host != '[' ? "[%s]:%s" : "%s:%s", host,
		 via->v_rport);
	flow->knows_contact = endpoint_parse(&seen, text);
	if (flow->knows_contact)
		flow->addresses.contact = seen;
}

static void on_received(msg_t *msg, void *userdata)
{
	struct flow *flow = userdata;
	const sip_t *sip = sip_object(msg);

	retransmitter_note_received(&flow->retransmitter, sip);
	if (sip->sip_status && sip->sip_via)
		learn_contact(flow, sip->sip_via);
	flow->handler->received(msg, flow->userdata);
}

/* The old connection is the caller's to end. */
static struct stream *lose(struct flow *flow, const char *why)
{
	say("Lost the connection to the provider: %s", why);
	flow->handler->lost(flow->userdata);
	retransmitter_stop(&flow->retransmitter);
	return TAKE(flow->stream);
}

static void on_ended(const char *why, void *userdata)
{
	struct flow *flow = userdata;
	bool has_lasted = time_now() - flow->connected_at > SHORT_PAUSE;

	stream_free(lose(flow, why));
	if (flow_is_failing_over(flow)) { /* the next server gets a head start */
		flow->doubt = DOUBT_NONE;
		wake_in(flow, SHORT_PAUSE);
		return;
	}
	stop_dialling(flow);
	if (has_lasted) {
		flow->hurry_until = time_now() + TRANSACTION_TIMEOUT;
		wake_in(flow, 0);
	} else {
		dial_later(flow);
	}
}

static void use(struct flow *flow, struct stream *stream)
{
	static const struct stream_handler handler = { .received = on_received, .ended = on_ended };
	struct stream_status status = stream_status(stream);

	stream_hand_over(stream, &handler, flow);
	stream_set_patient(stream, flow->has_call);
	flow->stream = stream;
	flow->addresses = (struct addresses){ status.local, status.local };
	flow->doubted_source = status.local;
	flow->server = status.remote;
	flow->knows_contact = false;
	flow->connected_at = flow->sent_at = time_now();
	flow->delivered = status.delivered;
	flow->doubt = DOUBT_NONE;
	flow->has_invite_in_flight = false;
	if (*flow->fault)
		retransmitter_start(&flow->retransmitter, flow->event, stream);
	*flow->fault = '\0';
	/* From the same port again, the Contact of the calls that are up stays right. */
	flow->plan.local_port = ntohs(status.local.v4.sin_port);

	say("Connected to the provider at %s:%s", status.remote.host, status.remote.port);
	wake_in(flow, PING_INTERVAL);
	flow->handler->connected(flow->userdata);
}

/* ---- A second connection, in case the first is dead ---- */

static void on_spare_received(UNUSED msg_t *msg, UNUSED void *userdata)
{
}

static void on_spare_ended(UNUSED const char *why, void *userdata)
{
	stop_dialling(userdata);
}

static void keep_spare(struct flow *flow, struct stream *spare)
{
	static const struct stream_handler handler = { .received = on_spare_received,
						       .ended = on_spare_ended };

	stream_hand_over(spare, &handler, flow);
	flow->spare = spare;
	flow->retransmissions = stream_status(flow->stream).retransmissions;
	flow->replace_at =
		time_now() + (flow->doubt == DOUBT_REROUTED ? GRACE_REROUTED : GRACE_BACKING_OFF);
}

static void on_former_received(msg_t *msg, void *userdata)
{
	struct flow *flow = userdata;

	if (sip_object(msg)->sip_request)
		flow->handler->received(msg, flow->userdata);
}

static void on_former_ended(UNUSED const char *why, void *userdata)
{
	stream_free(TAKE(((struct flow *)userdata)->former));
}

/* Behind a VPN it still brings the far end's BYE. But an INVITE in it must not ring later. */
static void retire(struct flow *flow, struct stream *old)
{
	static const struct stream_handler handler = { .received = on_former_received,
						       .ended = on_former_ended };

	if (flow->has_invite_in_flight) {
		stream_free(old);
		return;
	}
	stream_free(flow->former);
	stream_hand_over(old, &handler, flow);
	flow->former = old;
}

/* After a drop-out the old one is only backing off, and may have delivered its INVITE already. */
static void settle_doubt(struct flow *flow, const struct stream_status *status, bool is_stalled)
{
	if (!is_stalled) {
		stop_dialling(flow);
		return;
	}
	if (!flow->spare)
		return;
	if (status->retransmissions > flow->retransmissions)
		flow->replace_at = earlier(flow->replace_at, time_now() + GRACE_RETRANSMITTED);
	if (time_now() < flow->replace_at)
		return;
	retire(flow, lose(flow, flow->doubt == DOUBT_REROUTED
					? "the route's source address has changed"
					: "it is stalled, while a new one gets through"));
	use(flow, TAKE(flow->spare));
}

static void on_dialled(const struct dial_result *result, void *userdata)
{
	struct flow *flow = userdata;

	flow->dial = NULL;
	if (result->servers.count > 0)
		flow->servers = result->servers;

	if (result->stream && !flow->stream) {
		use(flow, result->stream);
	} else if (result->stream && flow->doubt == DOUBT_SERVER) {
		stream_close(lose(flow, "its server failed, and another is used"));
		use(flow, result->stream);
	} else if (result->stream) {
		keep_spare(flow, result->stream);
	} else if (flow->stream) {
		flow->doubt = DOUBT_NONE;
	} else {
		if (!streq(result->fault, flow->fault))
			say("Cannot reach %s: %s", flow->plan.provider->host, result->fault);
		snprintf(flow->fault, sizeof(flow->fault), "%s", result->fault);
		dial_later(flow);
		if (result->is_untrusted)
			flow->handler->untrusted(flow->userdata);
	}
}

/* ---- Watching ---- */

static bool doubts_connection(const struct flow *flow)
{
	return flow->doubt == DOUBT_STALLED || flow->doubt == DOUBT_REROUTED;
}

/* Without a route nothing is done: the connection may well outlast a drop-out. */
static bool is_rerouted(const struct flow *flow, struct endpoint *source)
{
	return stream_find_source(&flow->server, source) &&
	       !streq(source->address, flow->addresses.local.address);
}

static void watch(struct flow *flow)
{
	struct stream_status status = stream_status(flow->stream);
	uint64_t now = time_now(), ping_at = flow->sent_at + PING_INTERVAL;
	struct endpoint source;

	bool is_stalled = status.is_unacknowledged && status.delivered == flow->delivered;
	flow->delivered = status.delivered;
	flow->has_invite_in_flight &= status.is_unacknowledged;
	if (doubts_connection(flow)) {
		wake_in(flow, POLL);
		settle_doubt(flow, &status, is_stalled);
	} else if (status.is_unacknowledged) {
		wake_in(flow, USEC_PER_SEC);
		if (is_rerouted(flow, &source) ||
		    (!flow->has_call && status.since_acknowledgement >= MAX_SILENCE))
			flow_verify(flow);
	} else {
		wake_in(flow, now < ping_at ? ping_at - now : USEC_PER_SEC);
		/* Only just after a keep-alive: sent into a drop-out, it would hold up a call. */
		if (now >= ping_at && status.since_acknowledgement <= 2 * USEC_PER_SEC)
			flow_ping(flow);
	}
}

static int on_timer(UNUSED sd_event_source *source, UNUSED uint64_t now, void *userdata)
{
	struct flow *flow = userdata;

	timer_stop(&flow->timer);
	if (flow->stream)
		watch(flow);
	else
		dial(flow, DOUBT_NONE, NULL);
	return 0;
}

void flow_verify(struct flow *flow)
{
	struct endpoint source;

	if (!flow->stream)
		return;

	enum flow_doubt doubt = is_rerouted(flow, &source) ? DOUBT_REROUTED : DOUBT_STALLED;
	if (flow->doubt >= doubt)
		return;
	dial(flow, doubt, NULL);
	flow->delivered = stream_status(flow->stream).delivered;
	wake_within(flow, POLL);
}

void flow_network_changed(struct flow *flow)
{
	struct endpoint source;

	if (flow->stream && is_rerouted(flow, &source)) {
		/* The old address may still work, as when a cable joins Wi-Fi. The ping tells. */
		flow_ping(flow);
		if (!streq(source.address, flow->doubted_source.address))
			flow_verify(flow);
		flow->doubted_source = source;
	} else if (flow->stream) {
		flow->doubted_source = flow->addresses.local;
	} else if (flow->dialled_at &&
		   (!flow->dial || time_now() - flow->dialled_at > SHORT_PAUSE)) {
		flow->hurry_until = time_now() + TRANSACTION_TIMEOUT;
		wake_within(flow, POLL); /* changes come in bursts */
	}
}

void flow_fail_over(struct flow *flow, const struct servers *failed)
{
	if (flow->stream)
		dial(flow, DOUBT_SERVER, failed);
}

bool flow_is_failing_over(const struct flow *flow)
{
	return flow->doubt == DOUBT_SERVER;
}

void flow_cancel_fail_over(struct flow *flow)
{
	if (flow_is_failing_over(flow))
		stop_dialling(flow);
}

/* ---- Use ---- */

void flow_init(struct flow *flow, sd_event *event, const struct dial_plan *plan,
	       const struct flow_handler *handler, void *userdata)
{
	*flow = (struct flow){
		.event = event, .plan = *plan, .handler = handler, .userdata = userdata
	};
}

void flow_clear(struct flow *flow)
{
	stop_dialling(flow);
	timer_stop(&flow->timer);
	retransmitter_stop(&flow->retransmitter);
	stream_free(flow->former);
	/* A phone that quits has just sent its last REGISTER or BYE. */
	(flow_is_stalled(flow) ? stream_close : stream_free)(flow->stream);
}

void flow_open(struct flow *flow)
{
	flow->hurry_until = time_now() + TRANSACTION_TIMEOUT;
	if (!flow->stream && !flow->dial)
		wake_in(flow, 0);
}

static void note_sent(struct flow *flow)
{
	flow->sent_at = time_now();
	wake_within(flow, USEC_PER_SEC);
}

int flow_send(struct flow *flow, msg_t *msg)
{
	if (!flow->stream)
		return -ENOTCONN;
	note_sent(flow);
	flow->has_invite_in_flight |= message_is_new_call(sip_object(msg));
	retransmitter_note_sent(&flow->retransmitter, msg);
	return stream_send(flow->stream, msg);
}

void flow_ping(struct flow *flow)
{
	if (!flow->stream)
		return;
	note_sent(flow);
	flow->has_invite_in_flight &= flow_is_stalled(flow);
	stream_ping(flow->stream);
}

bool flow_is_stalled(const struct flow *flow)
{
	return flow->stream && stream_status(flow->stream).is_unacknowledged;
}

void flow_set_has_call(struct flow *flow, bool has_call)
{
	if (flow->stream && has_call != flow->has_call)
		stream_set_patient(flow->stream, has_call);
	flow->has_call = has_call;
}
