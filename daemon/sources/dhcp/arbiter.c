/* SPDX-License-Identifier: MIT */
#include "daemon/sources/dhcp/arbiter.h"

#include <errno.h>

#include "common/log.h"
#include "daemon/core/agreement.h"

/* A check that comes this soon after the lease has met the same settings on the server. */
#define PROMPT (2 * USEC_PER_SEC)

static const char renewal_differs[] =
	"a renewal, which bypasses any DHCP relay, gave a different location or none; this one is "
	"kept until a DHCPINFORM confirms that";
static const char reply_differs[] =
	"the server answered civicd's own request with a different location than the lease, or "
	"none; it may not have recognised the host, so the lease's is kept";
static const struct reason unconfirmed = {
	LINK_NOT_ASKED, "what the DHCP client last got is not confirmed by the server"
};

bool hook_has_answered(const struct answer *hook)
{
	if (!hook || record_of(hook)->state != RECORD_BOUND)
		return false;
	/* A client that cut the option short, as udhcpc does, leaves it to us to ask properly. */
	return hook->address || (record_of(hook)->requested == REQUESTED_YES && !hook->fault);
}

static bool is_reply(const struct answer *answer)
{
	return answer && answer->kind == &asked_kinds[record_of(answer)->family];
}

static bool completes(const struct answer *whole, const struct answer *part)
{
	if (!whole || !whole->address || !part->address || !record_of(part)->may_be_cut)
		return false;

	const struct bytes *all = &whole->address_payload, *start = &part->address_payload;
	return all->size >= start->size && memcmp(all->data, start->data, start->size) == 0;
}

/* A client need not ask for the coordinates. */
static bool agrees(const struct answer *answer, const struct answer *hook)
{
	return completes(answer, hook) ||
	       (answer_has_location(answer) == answer_has_location(hook) &&
		bytes_equal(&answer->canonical, &hook->canonical) &&
		!answers_disagree(answer, hook));
}

static void let_hook_count(struct arbiter *arbiter)
{
	answer_replace(&arbiter->basis, NULL);
	answer_replace(&arbiter->verdict, NULL);
	arbiter->disputed = false;
}

static void let_stand(struct arbiter *arbiter, struct answer *basis, const char *warning)
{
	AUTO(answer_unref) struct answer *copy = NULL;
	AUTO_RECORD struct record record = { 0 };

	answer_replace(&arbiter->basis, basis);
	if (is_reply(basis) && !warning) {
		answer_replace(&arbiter->verdict, basis);
		return;
	}
	if (record_copy(&record, record_of(basis)) == 0)
		copy = answer_from_record(asked_kinds, &record);
	if (!copy || (warning && answer_has_location(copy) && answer_warn(copy, "%s", warning) < 0))
		log_failure(-ENOMEM, "keep an answer");
	answer_replace(&arbiter->verdict, copy);
}

static void withhold(struct arbiter *arbiter)
{
	let_hook_count(arbiter);
	arbiter->verdict = answer_without_place(arbiter->hook, &unconfirmed);
	if (!arbiter->verdict)
		log_failure(-ENOMEM, "keep an answer");
	arbiter->disputed = true;
}

void arbiter_reset(struct arbiter *arbiter)
{
	let_hook_count(arbiter);
	answer_replace(&arbiter->hook, NULL);
	arbiter->checked = false;
}

/* What counts now, of all that a server has said. */
static struct answer *standing(const struct arbiter *arbiter)
{
	return arbiter->verdict || !hook_has_answered(arbiter->hook) ? arbiter->basis
								     : arbiter->hook;
}

static enum errand dispute(struct arbiter *arbiter, struct answer *before)
{
	if (before && answer_same_location(before, arbiter->hook)) {
		let_stand(arbiter, before, NULL);
		arbiter->disputed = false;
		return ERRAND_NONE;
	}

	/* Once confirmed, a port's place differs from every renewal's. That is nothing to warn of.
	 */
	if (before)
		let_stand(arbiter, before, is_reply(before) ? NULL : renewal_differs);
	else
		withhold(arbiter);
	arbiter->disputed = true;
	return ERRAND_ASK;
}

enum errand arbiter_hear_record(struct arbiter *arbiter, struct answer *hook, bool can_ask)
{
	AUTO(answer_unref) struct answer *before = NULL;
	struct precedent *precedent = &arbiter->precedent;
	enum renewal renewal = hook ? record_of(hook)->renewal : RENEWAL_NONE;

	answer_replace(&before, standing(arbiter));
	answer_replace(&arbiter->hook, hook);
	if (hook && renewal == RENEWAL_NONE && hook->received > precedent->overruled)
		precedent->overruled = 0;

	if (!hook_has_answered(hook) && is_reply(before)) {
		arbiter->disputed = false;
		return ERRAND_NONE;
	}
	if (hook && can_ask && (renewal == RENEWAL_CHANGED || precedent->overruled != 0))
		return dispute(arbiter, before);
	if (hook && hook->received <= precedent->overruled) {
		withhold(arbiter);
		return ERRAND_NONE;
	}

	if (!hook || !completes(arbiter->basis, hook))
		let_hook_count(arbiter);
	if (!hook_has_answered(hook))
		return ERRAND_NONE;
	if (!before || !agrees(before, hook) || record_of(hook)->may_be_cut)
		arbiter->checked = false;
	return arbiter->checked ? ERRAND_NONE : ERRAND_CHECK;
}

static void accept_reply(struct arbiter *arbiter, struct answer *reply)
{
	const struct answer *hook = arbiter->hook;
	bool overrules = hook && (hook_has_answered(hook) || answer_has_location(hook)) &&
			 !agrees(reply, hook);

	arbiter->precedent.overruled = overrules ? reply->received : 0;
	arbiter->disputed = false;
	let_stand(arbiter, reply, NULL);
}

/* We cannot tell by asking. But a renewal loses only what a relay would have added. */
static bool renewal_is_credible(const struct answer *hook, const struct answer *reply)
{
	return record_of(hook)->server_on_link ||
	       (answer_has_location(hook) && !agrees(reply, hook));
}

static void hear_check(struct arbiter *arbiter, struct answer *reply, bool first_try)
{
	struct answer *hook = arbiter->hook;

	if (agrees(reply, hook)) {
		arbiter->precedent.trust = TRUST_PROVEN;
		if (completes(reply, hook))
			accept_reply(arbiter, reply);
		else
			let_hook_count(arbiter);
	} else if (first_try && reply->received < hook->received + PROMPT) {
		arbiter->precedent.trust = TRUST_DISPROVEN;
	} else if (answer_has_location(reply)) {
		let_stand(arbiter, standing(arbiter), reply_differs);
	}
}

static bool is_trusted(const struct arbiter *arbiter, const struct answer *reply, bool like_client)
{
	if (arbiter->precedent.trust != TRUST_UNKNOWN)
		return arbiter->precedent.trust == TRUST_PROVEN;
	return like_client || (arbiter->disputed && agrees(reply, arbiter->hook));
}

void arbiter_hear_reply(struct arbiter *arbiter, struct answer *reply, struct circumstances how)
{
	struct answer *before = standing(arbiter);
	bool confirms = before && !is_reply(before) && agrees(reply, before);

	arbiter->checked = true;
	if (before && how.errand == ERRAND_CHECK) {
		hear_check(arbiter, reply, how.first_try);
		return;
	}
	if (confirms)
		arbiter->precedent.trust = TRUST_PROVEN;

	if (!before || is_reply(before) || is_trusted(arbiter, reply, how.like_client))
		accept_reply(arbiter, reply);
	else if (arbiter->disputed && renewal_is_credible(arbiter->hook, reply))
		let_hook_count(arbiter);
	else
		let_stand(arbiter, before, arbiter->disputed ? renewal_differs : reply_differs);
}

void arbiter_hear_nothing(struct arbiter *arbiter)
{
	if (!arbiter->disputed)
		return;
	if (record_of(arbiter->hook)->server_on_link &&
	    record_of(arbiter->hook)->renewal == RENEWAL_CHANGED &&
	    arbiter->hook->received > arbiter->precedent.overruled)
		let_hook_count(arbiter);
	else if (arbiter->basis)
		let_stand(arbiter, arbiter->basis, renewal_differs);
}

void arbiter_hear_identity(struct arbiter *arbiter)
{
	arbiter->checked = false;
	if (arbiter->precedent.trust == TRUST_DISPROVEN)
		arbiter->precedent.trust = TRUST_UNKNOWN;
}
