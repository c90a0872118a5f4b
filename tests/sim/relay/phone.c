/* SPDX-License-Identifier: MIT */
/* A phone over TCP, with the timers of RFC 3261 §17.1. */
#include "tests/sim/relay/model.h"

#define TIMEOUT SECONDS(32)

struct request {
	const char *method, *uri, *call_id;
	unsigned cseq;
	bool is_pending, was_challenged;
	uint64_t deadline;
	char dialog[512]; /* To, and Route */
};

struct phone phone;
static struct stream *connection;
static struct endpoint contact;
static struct request registration = { "REGISTER", "sip:" DOMAIN, "registration",
				       .dialog = "To: <sip:alice@" DOMAIN ">\r\n" };
static struct request invite = { "INVITE", "sip:933@" DOMAIN, "call",
				 .dialog = "To: <sip:933@" DOMAIN ">\r\n" };
static char nonce[16];
static uint64_t register_at;
static bool is_in_call, needs_repair;

static void on_received(msg_t *msg, void *userdata);
static void on_ended(const char *why, void *userdata);

static void fail(struct request *request)
{
	request->is_pending = false;
	if (request == &registration)
		register_at = sim_now + (phone.is_eager && !connection ? SECONDS(1) : SECONDS(60));
}

static void send_request(const struct request *request, const char *method, const char *branch)
{
	static const struct stream_handler handler = { .received = on_received, .ended = on_ended };

	if (!connection && (connection = network_connect_phone(phone.relay, &handler)))
		contact = stream_status(connection).local;
	if (!connection)
		return;
	send_text(connection,
		  "%s %s SIP/2.0\r\nVia: SIP/2.0/TCP %s;rport;branch=z9hG4bK%s%u%s\r\n"
		  "From: <sip:alice@" DOMAIN ">;tag=p\r\n%sCall-ID: %s\r\nCSeq: %u %s\r\n"
		  "Contact: <sip:alice@%s:%s>\r\nAuthorization: Digest nonce=%s\r\n",
		  method, request->uri, contact.host, request->call_id, request->cseq, branch,
		  request->dialog, request->call_id, request->cseq, method,
		  phone.is_eager ? contact.host : "10.0.0.50",
		  phone.is_eager ? contact.port : "5070", *nonce ? nonce : "0");
}

static void begin(struct request *request, bool was_challenged)
{
	request->cseq++;
	request->is_pending = true;
	request->was_challenged = was_challenged;
	request->deadline = sim_now + TIMEOUT;
	send_request(request, request->method, "");
}

static void take_registered(const sip_t *sip)
{
	const sip_via_t *via = sip->sip_via;
	char seen[64];

	register_at =
		sim_now + SECONDS(0.9 * sip_contact_expires(sip->sip_contact, NULL, NULL, 1, 0));
	if (phone.is_eager && !is_empty(via->v_rport) && !streq(via->v_rport, contact.port)) {
		snprintf(seen, sizeof(seen), "%s:%s", via->v_received, via->v_rport);
		endpoint_parse(&contact, seen);
		begin(&registration, false);
	} else if (phone.is_eager && via->v_received && !streq(via->v_received, contact.host)) {
		snprintf(contact.host, sizeof(contact.host), "%s", via->v_received);
		begin(&registration, false);
	} else if (needs_repair) {
		needs_repair = false;
		begin(&invite, false);
	}
}

static void take_answer(msg_t *msg)
{
	const sip_t *sip = sip_object(msg);

	if (!phone.answered_at)
		snprintf(invite.dialog, sizeof(invite.dialog), "%s%s",
			 header_text(msg, sip->sip_to),
			 sip->sip_record_route ? header_text(msg, sip->sip_record_route) + 7 : "");
	phone.answered_at = phone.answered_at ?: sim_now;
	is_in_call = true;
	send_request(&invite, "ACK", "ack");
}

static void take_response(struct request *request, msg_t *msg)
{
	const sip_t *sip = sip_object(msg);
	const sip_www_authenticate_t *challenge = sip->sip_www_authenticate;
	int status = sip->sip_status->st_status;

	if (status < 200) {
		request->deadline = NEVER;
		phone.rang_at = phone.rang_at ?: status == 180 ? sim_now : 0;
		return;
	}
	request->is_pending = false;
	if (status >= 300 && request == &invite)
		send_request(request, "ACK", "");
	if (challenge &&
	    (!request->was_challenged || msg_params_find(challenge->au_params, "stale"))) {
		snprintf(nonce, sizeof(nonce), "%s",
			 msg_params_find(challenge->au_params, "nonce"));
		begin(request, true);
	} else if (status >= 300) {
		fail(request);
	} else if (request == &invite) {
		take_answer(msg);
	} else {
		take_registered(sip);
	}
}

static void on_received(msg_t *msg, UNUSED void *userdata)
{
	const sip_t *sip = sip_object(msg);
	struct request *request = streq(sip->sip_call_id->i_id, "call") ? &invite : &registration;

	if (message_is_request(sip, sip_method_bye)) {
		phone.ended_at = phone.ended_at ?: sim_now;
		is_in_call = false;
		reply(connection, msg, 200, NULL, "");
	} else if (sip->sip_request) {
		phone.called_back_at = phone.called_back_at ?: sim_now;
		reply(connection, msg, 486, NULL, "");
	} else if (request->is_pending && sip->sip_cseq->cs_seq == request->cseq &&
		   streq(sip->sip_cseq->cs_method_name, request->method)) {
		take_response(request, msg);
	}
}

static void on_ended(UNUSED const char *why, UNUSED void *userdata)
{
	connection = NULL;
	fail(&invite);
	if (registration.is_pending || phone.is_eager)
		fail(&registration);
	needs_repair = phone.is_eager && is_in_call;
}

static void on_tick(UNUSED void *userdata)
{
	static unsigned ticks;

	after(SECONDS(0.1), on_tick, NULL);
	if (++ticks % 300 == 0 && phone.is_eager && connection)
		stream_ping(connection);
	if (invite.is_pending && sim_now >= invite.deadline)
		fail(&invite);
	if (registration.is_pending && (sim_now >= registration.deadline || !connection))
		fail(&registration);
	if (!registration.is_pending && sim_now >= register_at)
		begin(&registration, false);
}

void phone_start(void)
{
	on_tick(NULL);
}

void phone_dial(void)
{
	begin(&invite, false);
}

void phone_hang_up(void)
{
	invite.cseq++;
	if (is_in_call)
		send_request(&invite, "BYE", "");
	is_in_call = needs_repair = false;
}
