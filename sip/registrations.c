/* SPDX-License-Identifier: MIT */
#include "sip/registrations.h"

#include <errno.h>

#include <sofia-sip/sip_tag.h>

#include "sip/timer.h"

#define AUTO_HOME __attribute__((cleanup(su_home_deinit)))

static uint64_t account_of(const sip_t *sip)
{
	AUTO_HOME su_home_t home = SU_HOME_INIT(home);

	return digest_text(url_as_string(&home, sip->sip_to->a_url));
}

/* 0 unless it is the usual kind of REGISTER, which adds or refreshes one binding. */
static uint64_t request_of(const sip_t *sip)
{
	AUTO_HOME su_home_t home = SU_HOME_INIT(home);
	const sip_contact_t *contact = sip->sip_contact;
	sip_time_t expires = sip_contact_expires(contact, sip->sip_expires, NULL, 1, 0);

	if (!contact || contact->m_next || expires == 0)
		return 0;
	return digest_text(su_sprintf(&home, "%s %lu %s", sip->sip_call_id->i_id, expires,
				      or_empty(sip_header_as_string(&home, (void *)contact))));
}

static struct registration *find(struct registrations *all, uint64_t account)
{
	for (size_t i = 0; i < MAX_REGISTRATIONS; i++)
		if (all->list[i].account == account)
			return &all->list[i];
	return NULL;
}

static void forget(struct registration *registration)
{
	free(registration->sent_contact);
	free(registration->contact);
	msg_destroy(registration->response);
	*registration = (struct registration){ 0 };
}

/* ---- From the phone ---- */

bool registrations_answer(struct registrations *all, struct proxy *proxy, const sip_t *sip)
{
	const struct registration *known =
		message_is_request(sip, sip_method_register) ? find(all, account_of(sip)) : NULL;

	if (!known || !known->response || known->request != request_of(sip))
		return false;
	/* Without a connection too: after a failure, phones wait for minutes to try again. */
	if (proxy->flow.stream ? !known->is_current || time_now() >= known->refresh_at
			       : time_now() >= known->expires_at)
		return false;

	AUTO(msg_destroy) msg_t *response = message_copy(known->response);
	if (!response)
		return false;
	for (const char *const *name = (const char *const[]){ "Via", "From", "CSeq", "Date",
							      "Authentication-Info", NULL };
	     *name; name++)
		message_remove_named(response, *name);
	return sip_add_tl(response, sip_object(response), SIPTAG_VIA(sip->sip_via),
			  SIPTAG_FROM(sip->sip_from), SIPTAG_CSEQ(sip->sip_cseq), TAG_END()) == 0 &&
	       proxy_send_to_phone(proxy, response) == 0;
}

int registrations_forward(struct registrations *all, const struct proxy *proxy,
			  const sip_t *original, msg_t *prepared)
{
	if (!message_is_request(original, sip_method_register) || !original->sip_contact)
		return 0;

	uint64_t account = account_of(original), request = request_of(original);
	struct registration *registration = find(all, account) ?: find(all, 0);
	if (!registration)
		return 0;
	if (!request) {
		forget(registration);
		return 0;
	}

	const char *contact =
		url_as_string(msg_home(prepared), sip_object(prepared)->sip_contact->m_url);
	free(registration->sent_contact);
	registration->sent_contact = contact ? strdup(contact) : NULL;
	registration->sent_address = proxy->flow.addresses.contact;
	registration->account = account;
	registration->request = request;
	msg_destroy(TAKE(registration->response));

	/* The phone cannot remove the old binding, which may be the only one that is allowed. */
	if (registration->contact && !streq(contact, registration->contact) &&
	    msg_header_add_format(prepared, NULL, sip_contact_class, "<%s>;expires=0",
				  registration->contact) < 0)
		return -ENOMEM;
	return 0;
}

/* ---- From the provider ---- */

/* Gives the phone its own addresses back, for at most this long. *granted is the real time. */
static int shorten_bindings(msg_t *msg, unsigned seconds, sip_time_t *granted)
{
	sip_t *sip = sip_object(msg);
	const char *shorter = su_sprintf(msg_home(msg), "expires=%u", seconds);

	if (!shorter)
		return -ENOMEM;
	for (sip_contact_t *contact = sip->sip_contact; contact; contact = contact->m_next) {
		sip_time_t expires = sip_contact_expires(contact, sip->sip_expires, NULL, 3600, 0);

		msg_fragment_clear_chain((msg_header_t *)contact);
		restore_address(msg_home(msg), contact->m_url);
		/* Which of several is the phone's is for the phone to say, so the shortest counts.
		 */
		if (expires > 0 && (*granted == 0 || expires < *granted))
			*granted = expires;
		if (expires > seconds &&
		    msg_header_replace_param(msg_home(msg), contact->m_common, shorter) < 0)
			return -ENOMEM;
	}
	if (sip->sip_expires && sip->sip_expires->ex_delta > seconds) {
		sip->sip_expires->ex_delta = seconds;
		msg_fragment_clear(sip->sip_expires->ex_common);
	}
	return 0;
}

int registrations_take_response(struct registrations *all, const struct proxy *proxy, msg_t *msg)
{
	const sip_t *sip = sip_object(msg);
	int status = sip->sip_status ? sip->sip_status->st_status : 0;
	unsigned renew = proxy->relay->settings->renew;
	sip_time_t granted = 0;

	if (sip->sip_cseq->cs_method != sip_method_register || status < 200 || status == 401 ||
	    status == 407 || status == 423)
		return 0;

	struct registration *registration = find(all, account_of(sip));
	if (registration && status >= 300)
		forget(registration);
	if (status >= 300)
		return 0;
	if (!registration || !registration->sent_contact)
		return shorten_bindings(msg, renew, &granted);

	/* If only this response shows a NAT, the phone is to register again at once. */
	registration->is_current =
		endpoint_equal(&registration->sent_address, &proxy->flow.addresses.contact);
	int r = shorten_bindings(msg, registration->is_current ? renew : 1, &granted);

	free(registration->contact);
	registration->contact = TAKE(registration->sent_contact);
	registration->response = r == 0 ? message_copy(msg) : NULL;
	registration->expires_at = time_now() + granted * USEC_PER_SEC;
	registration->refresh_at =
		registration->expires_at - earlier(granted / 2 + renew, granted) * USEC_PER_SEC;
	return r;
}

void registrations_interrupt(struct registrations *all)
{
	for (size_t i = 0; i < MAX_REGISTRATIONS; i++)
		all->list[i].is_current = false;
}

bool registrations_any_stale(const struct registrations *all)
{
	for (size_t i = 0; i < MAX_REGISTRATIONS; i++)
		if (all->list[i].contact && !all->list[i].is_current)
			return true;
	return false;
}

void registrations_clear(struct registrations *all)
{
	for (size_t i = 0; i < MAX_REGISTRATIONS; i++)
		forget(&all->list[i]);
}
