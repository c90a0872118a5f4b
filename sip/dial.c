/* SPDX-License-Identifier: MIT */
/*
 * As in RFC 8305 §5, an attempt that gets no answer is joined by the next and not given up. So a
 * dead server costs little, and a slow path still succeeds. The list is gone through repeatedly,
 * which keeps SYNs going out while those of the earlier attempts back off.
 */
#include "sip/dial.h"

#include "sip/resolve.h"
#include "sip/timer.h"

#define ATTEMPT_DELAY (2 * USEC_PER_SEC)
#define MAX_ATTEMPTS (MAX_SERVERS + TRANSACTION_TIMEOUT / ATTEMPT_DELAY)

struct attempt {
	struct dial *dial;
	struct stream *stream; /* NULL once it has failed */
};

struct dial {
	sd_event *event;
	struct dial_plan plan;
	struct resolution *resolution;
	struct servers candidates;
	size_t tried, repeated; /* positions among them */
	struct attempt attempts[MAX_ATTEMPTS];
	size_t attempt_count, untrusted_count;
	sd_event_source *timer;
	uint64_t deadline;
	struct dial_result result;
	dial_done *done;
	void *userdata;
};

static void proceed(struct dial *dial);

static void finish(struct dial *dial)
{
	struct dial_result result = dial->result;
	dial_done *done = dial->done;
	void *userdata = dial->userdata;

	result.is_untrusted = dial->attempt_count && dial->untrusted_count == dial->attempt_count;
	dial_cancel(dial);
	done(&result, userdata);
}

static void note_fault(struct dial *dial, const char *why)
{
	snprintf(dial->result.fault, sizeof(dial->result.fault), "%s", why);
}

static void on_connected(void *userdata)
{
	struct attempt *attempt = userdata;

	attempt->dial->result.stream = TAKE(attempt->stream);
	finish(attempt->dial);
}

static void on_ended(const char *why, void *userdata)
{
	struct attempt *attempt = userdata;

	note_fault(attempt->dial, why);
	attempt->dial->untrusted_count += stream_status(attempt->stream).is_untrusted;
	stream_free(TAKE(attempt->stream));
	proceed(attempt->dial);
}

static bool start_attempt(struct dial *dial, const struct endpoint *server)
{
	static const struct stream_handler handler = { .connected = on_connected,
						       .ended = on_ended };
	struct stream_target target = { server, dial->plan.local_port, dial->plan.tls,
					dial->plan.provider->host };

	if (dial->attempt_count == MAX_ATTEMPTS)
		return false;

	struct attempt *attempt = &dial->attempts[dial->attempt_count++];
	attempt->dial = dial;
	int r = stream_connect(&attempt->stream, dial->event, &target, &handler, attempt);
	if (r < 0)
		note_fault(dial, strerror(-r));
	return r == 0;
}

static bool start_untried(struct dial *dial)
{
	while (dial->tried < dial->candidates.count)
		if (start_attempt(dial, &dial->candidates.list[dial->tried++]))
			return true;
	return false;
}

static bool is_attempting(const struct dial *dial)
{
	for (size_t i = 0; i < dial->attempt_count; i++)
		if (dial->attempts[i].stream)
			return true;
	return false;
}

static bool is_handshaking(const struct dial *dial, const struct endpoint *server)
{
	for (size_t i = 0; i < dial->attempt_count; i++) {
		if (!dial->attempts[i].stream)
			continue;

		struct stream_status status = stream_status(dial->attempts[i].stream);
		if (status.local.size > 0 && endpoint_equal(&status.remote, server))
			return true;
	}
	return false;
}

static void proceed(struct dial *dial)
{
	if (!start_untried(dial) && !is_attempting(dial) && !dial->resolution)
		finish(dial);
}

static int on_timer(UNUSED sd_event_source *source, UNUSED uint64_t now, void *userdata)
{
	struct dial *dial = userdata;

	if (time_now() >= dial->deadline ||
	    timer_start(dial->event, &dial->timer, ATTEMPT_DELAY, on_timer, dial) < 0) {
		note_fault(dial, "Connection timed out");
		finish(dial);
	} else if (!start_untried(dial) && dial->candidates.count > 0) {
		const struct endpoint *server =
			&dial->candidates.list[dial->repeated++ % dial->candidates.count];

		if (!is_handshaking(dial, server))
			start_attempt(dial, server);
	}
	return 0;
}

static void on_resolved(const struct servers *servers, const char *fault, void *userdata)
{
	struct dial *dial = userdata;

	dial->resolution = NULL;
	dial->result.servers = *servers;
	if (fault && dial->attempt_count == 0)
		note_fault(dial, fault);
	for (size_t i = 0; i < servers->count; i++)
		if (!servers_have(&dial->plan.avoided, &servers->list[i]))
			servers_add(&dial->candidates, &servers->list[i]);
	if (!is_attempting(dial))
		proceed(dial);
}

struct dial *dial_start(sd_event *event, const struct dial_plan *plan, dial_done *done,
			void *userdata)
{
	struct dial *dial = malloc(sizeof(*dial));

	if (!dial)
		return NULL;
	*dial = (struct dial){ .event = event,
			       .plan = *plan,
			       .deadline = time_now() + TRANSACTION_TIMEOUT,
			       .result.fault = "it has no other server",
			       .done = done,
			       .userdata = userdata };
	dial->resolution = resolve_start(event, plan->provider, on_resolved, dial);
	if (!dial->resolution ||
	    timer_start(event, &dial->timer, ATTEMPT_DELAY, on_timer, dial) < 0) {
		dial_cancel(dial);
		return NULL;
	}
	if (plan->first.size > 0)
		servers_add(&dial->candidates, &plan->first);
	start_untried(dial);
	return dial;
}

void dial_cancel(struct dial *dial)
{
	if (!dial)
		return;
	for (size_t i = 0; i < dial->attempt_count; i++)
		stream_free(dial->attempts[i].stream);
	resolve_cancel(dial->resolution);
	timer_stop(&dial->timer);
	free(dial);
}
