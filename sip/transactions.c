/* SPDX-License-Identifier: MIT */
#include "sip/transactions.h"

#include <errno.h>

#include "sip/timer.h"

/* Each of these says whether the transaction goes on. */
typedef bool transaction_step(struct transactions *all, struct transaction *transaction);

static int on_timer(sd_event_source *source, uint64_t now, void *userdata);

static void release(struct transaction *transaction)
{
	msg_destroy(transaction->msg);
	msg_destroy(transaction->cancel);
}

static void step_each(struct transactions *all, transaction_step *step)
{
	uint64_t next = NEVER, now = time_now();
	size_t kept = 0;

	for (size_t i = 0; i < all->count; i++) {
		if (step(all, &all->list[i])) {
			next = earlier(next, all->list[i].deadline);
			all->list[kept++] = all->list[i];
		} else {
			release(&all->list[i]);
		}
	}
	all->count = kept;
	if (next == NEVER)
		timer_stop(&all->timer);
	else
		timer_start(all->proxy->relay->event, &all->timer, later(next, now) - now, on_timer,
			    all);
}

/* The phone does what RFC 3263 §4.3 asks by trying again, which then reaches the next server. */
static void leave_server(struct proxy *proxy)
{
	struct servers failed = { { proxy->flow.server }, 1 };

	if (!proxy->flow.has_call && !flow_is_stalled(&proxy->flow) &&
	    !flow_is_failing_over(&proxy->flow))
		flow_fail_over(&proxy->flow, &failed);
}

static bool expire(struct transactions *all, struct transaction *transaction)
{
	const sip_t *sip = sip_object(transaction->msg);

	if (time_now() < transaction->deadline)
		return true;
	if (transaction->state == TRANSACTION_WAITING)
		proxy_refuse(all->proxy, transaction->msg, -ENOTCONN);
	if (transaction->state != TRANSACTION_SENT)
		return false;
	if (message_is_request(sip, sip_method_invite))
		proxy_respond(all->proxy, transaction->msg, 408, "Request Timeout");
	if (message_is_new_call(sip) || message_is_request(sip, sip_method_register))
		leave_server(all->proxy);
	return false;
}

static int on_timer(UNUSED sd_event_source *source, UNUSED uint64_t now, void *userdata)
{
	step_each(userdata, expire);
	return 0;
}

static bool send_waiting(struct transactions *all, struct transaction *transaction)
{
	const sip_t *sip = sip_object(transaction->msg);
	AUTO(msg_destroy) msg_t *prepared = NULL;

	if (!all->proxy->flow.stream)
		return true;
	if (transaction->state == TRANSACTION_ABANDONED) {
		flow_send(&all->proxy->flow, transaction->cancel);
		return false;
	}
	if (transaction->state != TRANSACTION_WAITING)
		return true;

	int r = proxy_prepare(all->proxy, transaction->msg, transaction->raise, &prepared);
	if (r == 0)
		r = registrations_forward(all->registrations, all->proxy, sip, prepared);
	if (r == 0)
		r = proxy_send_to_provider(all->proxy, prepared);
	if (r < 0) {
		proxy_refuse(all->proxy, transaction->msg, r);
		return false;
	}
	if (message_is_new_call(sip))
		transaction->cancel = message_cancel(sip_object(prepared));
	transaction->state = TRANSACTION_SENT;
	return sip->sip_request && !message_is_request(sip, sip_method_ack);
}

void transactions_submit(struct transactions *all, msg_t *msg, unsigned raise)
{
	struct transaction transaction = { .msg = msg_ref_create(msg),
					   .raise = raise,
					   .deadline = time_now() + TRANSACTION_TIMEOUT };

	flow_open(&all->proxy->flow);
	if (all->count < MAX_TRANSACTIONS) {
		all->list[all->count++] = transaction;
		step_each(all, send_waiting);
		return;
	}
	if (all->proxy->flow.stream)
		send_waiting(all, &transaction);
	else
		proxy_refuse(all->proxy, msg, -ENOTCONN);
	release(&transaction);
}

void transactions_observe(struct transactions *all, const sip_t *sip)
{
	for (size_t i = 0; sip->sip_status && i < all->count; i++) {
		struct transaction *transaction = &all->list[i];

		if (!message_answers(sip, sip_object(transaction->msg)))
			continue;
		if (sip->sip_status->st_status >= 200) {
			release(transaction);
			memmove(transaction, transaction + 1,
				(--all->count - i) * sizeof(*transaction));
		} else if (sip->sip_cseq->cs_method == sip_method_invite) {
			transaction->state = TRANSACTION_PROCEEDING;
			transaction->deadline = NEVER;
		}
		if (sip->sip_status->st_status == 503 &&
		    sip->sip_cseq->cs_method == sip_method_register)
			leave_server(all->proxy);
		return;
	}
}

void transactions_connected(struct transactions *all)
{
	step_each(all, send_waiting);
}

/* Its response has no way back. A call is failed, and the rest is sent once more. */
static bool recover(struct transactions *all, struct transaction *transaction)
{
	if (transaction->state == TRANSACTION_WAITING ||
	    transaction->state == TRANSACTION_ABANDONED)
		return true;
	if (transaction->state == TRANSACTION_SENT && !transaction->cancel &&
	    !transaction->is_repeated) {
		transaction->state = TRANSACTION_WAITING;
		transaction->is_repeated = true;
		return true;
	}
	proxy_refuse(all->proxy, transaction->msg, -ENOTCONN);
	transaction->state = TRANSACTION_ABANDONED;
	transaction->deadline = time_now() + TRANSACTION_TIMEOUT;
	return transaction->cancel;
}

void transactions_lost(struct transactions *all)
{
	step_each(all, recover);
}

static bool refuse_waiting(struct transactions *all, struct transaction *transaction)
{
	if (transaction->state != TRANSACTION_WAITING)
		return true;
	proxy_refuse(all->proxy, transaction->msg, -ENOTCONN);
	return false;
}

void transactions_refuse_waiting(struct transactions *all)
{
	step_each(all, refuse_waiting);
}

void transactions_clear(struct transactions *all)
{
	while (all->count > 0)
		release(&all->list[--all->count]);
	timer_stop(&all->timer);
}
