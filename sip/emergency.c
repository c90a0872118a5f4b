/* SPDX-License-Identifier: MIT */
#include "sip/emergency.h"

#include "sip/recognise.h"
#include "sip/say.h"

#define FOR_EACH_CALL(call, emergency) \
	for (struct call *call = (emergency)->calls; call < (emergency)->calls + MAX_CALLS; call++)

static struct call *find_call(struct emergency *emergency, const sip_t *sip)
{
	FOR_EACH_CALL(call, emergency)
	if (call->invite &&
	    streq(sip_object(call->invite)->sip_call_id->i_id, sip->sip_call_id->i_id))
		return call;
	return NULL;
}

static struct call *new_call(struct emergency *emergency)
{
	struct call *call;

	for (size_t i = 0; i < MAX_CALLS; i++) {
		call = &emergency->calls[emergency->next++ % MAX_CALLS];
		if (call->state == CALL_OVER)
			break;
	}
	if (call->state != CALL_OVER)
		return NULL;
	call_clear(call);
	call->proxy = emergency->proxy;
	return call;
}

static bool take_invite(struct emergency *emergency, msg_t *msg)
{
	const sip_t *sip = sip_object(msg);
	bool is_redirected = false;

	/* Some phones follow a redirection under a new Call-ID. */
	FOR_EACH_CALL(call, emergency)
	is_redirected |= call_was_redirected(call, sip->sip_request->rq_url);
	if (!is_redirected &&
	    !is_emergency_address(sip->sip_request->rq_url, emergency->proxy->relay->settings))
		return false;

	struct call *call = find_call(emergency, sip) ?: new_call(emergency);
	if (call)
		call_start(call, msg, is_redirected);
	else
		say("An emergency call goes out with no location added: too many are unanswered");
	return call;
}

bool emergency_take_request(struct emergency *emergency, msg_t *msg, unsigned *raise)
{
	const sip_t *sip = sip_object(msg);
	bool is_cancel = message_is_request(sip, sip_method_cancel);
	struct call *call = find_call(emergency, sip);

	if (message_is_new_call(sip))
		return take_invite(emergency, msg);
	/* The ACK of a 2xx has a branch of its own (RFC 3261 §17.1.1.3). */
	if (!call || (!is_cancel && !message_is_request(sip, sip_method_ack)) ||
	    !streq(sip->sip_via->v_branch, sip_object(call->invite)->sip_via->v_branch))
		return false;

	bool is_taken = is_cancel && call_take_cancel(call, msg);
	*raise = call->raise;
	return is_taken;
}

bool emergency_take_response(struct emergency *emergency, msg_t *msg)
{
	struct call *call = find_call(emergency, sip_object(msg));

	return call && call_take_response(call, msg);
}

bool emergency_is_calling(const struct emergency *emergency)
{
	for (size_t i = 0; i < MAX_CALLS; i++)
		if (emergency->calls[i].state != CALL_OVER)
			return true;
	return false;
}

void emergency_connected(struct emergency *emergency)
{
	FOR_EACH_CALL(call, emergency)
	call_connected(call);
}

void emergency_lost(struct emergency *emergency)
{
	FOR_EACH_CALL(call, emergency)
	call_lost(call);
}

void emergency_refuse_waiting(struct emergency *emergency)
{
	FOR_EACH_CALL(call, emergency)
	if (call->state == CALL_CONNECTING)
		call_fail(call, "the provider's certificate was refused");
}

void emergency_clear(struct emergency *emergency)
{
	FOR_EACH_CALL(call, emergency)
	call_clear(call);
}
