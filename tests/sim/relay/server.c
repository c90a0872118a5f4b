/* SPDX-License-Identifier: MIT */
/* The provider's servers, which share their bindings and their one emergency centre. */
#include <assert.h>

#include "tests/sim/relay/model.h"

#define MAX_CONNECTIONS 512
#define MAX_DELAYED 64
#define CENTRE "Contact: <sip:centre@192.0.2.1>\r\n"

struct connection {
	struct stream *stream;
	size_t server;
	struct endpoint seen;
};

/* A request, and with it a way back to the phone. */
struct arrival {
	msg_t *msg;
	struct connection *connection;
};

struct server_model servers;
static struct connection connections[MAX_CONNECTIONS];
static struct arrival binding, ringing, call, delayed[MAX_DELAYED];
static size_t connection_count, delayed_count;
static unsigned nonces[SERVER_COUNT] = { 1, 1000 }, serial;
static bool is_acknowledged;

static void respond(struct arrival to, int status, const char *more)
{
	reply(to.connection->stream, to.msg, status, &to.connection->seen, more);
}

static void keep(struct arrival *place, struct arrival arrival)
{
	msg_destroy(place->msg);
	*place = (struct arrival){ msg_ref_create(arrival.msg), arrival.connection };
}

static bool is_authorised(struct arrival request)
{
	const sip_authorization_t *given = sip_object(request.msg)->sip_authorization;
	char nonce[16], challenge[64];

	snprintf(nonce, sizeof(nonce), "%u", nonces[request.connection->server]);
	if (given && streq(msg_params_find(given->au_params, "nonce"), nonce))
		return true;
	snprintf(challenge, sizeof(challenge), "WWW-Authenticate: Digest nonce=%s\r\n", nonce);
	respond(request, 401, challenge);
	return false;
}

static void take_register(struct arrival request)
{
	const url_t *url = sip_object(request.msg)->sip_contact->m_url;
	su_home_t *home = msg_home(request.msg);

	keep(&binding, request);
	respond(request, 200,
		su_sprintf(home, "Contact: <%s>;expires=3600\r\n", url_as_string(home, url)));
}

static void take_call(struct arrival request)
{
	servers.placed++;
	servers.was_located = message_extension_header(sip_object(request.msg), "Geolocation");
	keep(&ringing, request);
	respond(request, 180, CENTRE);
}

static void take(struct arrival request)
{
	const sip_t *sip = sip_object(request.msg);

	is_acknowledged |= call.msg && message_is_request(sip, sip_method_ack);
	if (!sip->sip_request || message_is_request(sip, sip_method_ack))
		return;
	if (message_is_request(sip, sip_method_cancel)) {
		bool matches = ringing.msg && streq(sip->sip_via->v_branch,
						    sip_object(ringing.msg)->sip_via->v_branch);

		respond(request, matches ? 200 : 481, "");
		if (matches) {
			respond(ringing, 487, "");
			msg_destroy(TAKE(ringing.msg));
		}
	} else if (sip->sip_to->a_tag) {
		respond(request, call.msg ? 200 : 481, CENTRE);
		if (call.msg && message_is_request(sip, sip_method_invite))
			keep(&call, request);
	} else if (servers.is_overloaded && request.connection->server == 0) {
		respond(request, 503, "");
	} else if (is_authorised(request)) {
		(message_is_new_call(sip) ? take_call : take_register)(request);
	}
}

static bool is_hung(const struct connection *connection)
{
	return servers.is_hung && connection->server == 0;
}

static void on_received(msg_t *msg, void *userdata)
{
	struct arrival request = { msg, userdata };

	if (sim_now < servers.ready_at && request.connection->server == 0)
		return;
	if (!is_hung(request.connection))
		take(request);
	else if (delayed_count < MAX_DELAYED)
		keep(&delayed[delayed_count++], request);
}

static void on_ended(UNUSED const char *why, UNUSED void *userdata)
{
}

bool server_accept(size_t index, struct stream *stream)
{
	static const struct stream_handler handler = { .received = on_received, .ended = on_ended };

	if (servers.is_down && index == 0)
		return false;
	assert(connection_count < MAX_CONNECTIONS);
	connections[connection_count] =
		(struct connection){ stream, index, stream_status(stream).remote };
	stream_hand_over(stream, &handler, &connections[connection_count++]);
	return true;
}

void server_reset_connections(void)
{
	for (size_t i = 0; i < connection_count; i++)
		stream_free(connections[i].stream);
}

void server_crash(void)
{
	server_reset_connections();
	msg_destroy(TAKE(binding.msg));
	msg_destroy(TAKE(ringing.msg));
	msg_destroy(TAKE(call.msg));
	nonces[0]++;
}

void server_proceed(void)
{
	for (size_t i = 0; !servers.is_hung && i < delayed_count; i++)
		take(delayed[i]);
	if (!servers.is_hung)
		delayed_count = 0;
	if (servers.answers && ringing.msg && !is_hung(ringing.connection)) {
		respond(ringing, 200, CENTRE);
		keep(&call, ringing);
		msg_destroy(TAKE(ringing.msg));
	}
}

/* Behind a NAT, only a connection that exists leads to the phone. */
static void send_request(const char *method, struct arrival target, const char *dialog)
{
	if (!target.msg)
		return;

	const url_t *url = sip_object(target.msg)->sip_contact->m_url;
	const struct endpoint *seen = &target.connection->seen;
	const char *host = servers.follows_connection ? seen->host : url->url_host;
	const char *port = servers.follows_connection ? seen->port : url->url_port;
	for (size_t i = connection_count; i-- > 0;) {
		const struct connection *each = &connections[i];

		if (!stream_is_open(each->stream) || !streq(each->seen.host, host) ||
		    !streq(each->seen.port, port))
			continue;
		serial++;
		send_text(each->stream,
			  "%s %s SIP/2.0\r\nVia: SIP/2.0/TCP 192.0.2.1;branch=z9hG4bK%u\r\n"
			  "From: <sip:933@a>;tag=c\r\n%sCSeq: %u %s\r\n",
			  method, url_as_string(msg_home(target.msg), url), serial, dialog, serial,
			  method);
		return;
	}
}

void server_hang_up(void)
{
	if (is_acknowledged) /* RFC 3261 §15 */
		send_request("BYE", call, "To: <sip:alice@a>;tag=p\r\nCall-ID: call\r\n");
}

void server_call_back(void)
{
	send_request("INVITE", binding, "To: <sip:alice@a>\r\nCall-ID: callback\r\n");
}
