/* SPDX-License-Identifier: MIT */
#include "sip/rewrite.h"

#include <errno.h>

#include <sofia-sip/hostdomain.h>
#include <sofia-sip/su_md5.h>

/* A mapped Contact carries what it replaced, so the way back needs no state. */
#define OWN_HOST "phone-host"
#define OWN_PORT "phone-port"
#define OWN_TRANSPORT "phone-transport"

/* In the relay's Record-Route, so that the phone's later requests say that they need raising. */
#define RAISED "raised"

/* ---- Via and CSeq ---- */

static unsigned parse_raise(const char *text)
{
	uint64_t raise;

	return parse_number(text, &raise) && raise <= UINT16_MAX ? (unsigned)raise : 0;
}

unsigned raise_of(const sip_t *response)
{
	const char *dot = strrchr(or_empty(response->sip_via->v_branch), '.');

	return dot ? parse_raise(dot + 1) : 0;
}

static void shift_cseq(sip_t *sip, int by)
{
	sip->sip_cseq->cs_seq += (uint32_t)by;
	msg_fragment_clear(sip->sip_cseq->cs_common);
	if (sip->sip_rack) { /* RFC 3262 §7.2 */
		sip->sip_rack->ra_cseq += (uint32_t)by;
		msg_fragment_clear(&sip->sip_rack->ra_common);
	}
}

static int push_via(msg_t *msg, const char *transport, const struct endpoint *from, unsigned raise)
{
	sip_t *sip = sip_object(msg);
	char branch[2 * SU_MD5_DIGEST_SIZE + 1];
	su_md5_t hash;

	if (sip->sip_max_forwards) {
		if (sip->sip_max_forwards->mf_count == 0)
			return -ELOOP;
		sip->sip_max_forwards->mf_count--;
		msg_fragment_clear(sip->sip_max_forwards->mf_common);
	} else if (msg_header_add_make(msg, NULL, sip_max_forwards_class, "70") < 0) {
		return -ENOMEM; /* RFC 3261 §16.6, step 3 */
	}

	/* RFC 3261 §16.11: the same for a request, its CANCEL and the ACK of its failure. */
	su_md5_init(&hash);
	su_md5_str0update(&hash, or_empty(sip->sip_via->v_branch));
	su_md5_str0update(&hash, sip->sip_call_id->i_id);
	su_md5_update(&hash, &sip->sip_cseq->cs_seq, sizeof(sip->sip_cseq->cs_seq));
	su_md5_hexdigest(&hash, branch);

	sip_via_t *via = sip_via_format(msg_home(msg), "SIP/2.0/%s %s:%s;rport;branch=z9hG4bK%s.%u",
					transport, from->host, from->port, branch, raise);
	if (raise)
		shift_cseq(sip, (int)raise);
	return via && msg_header_insert(msg, NULL, (msg_header_t *)via) == 0 ? 0 : -ENOMEM;
}

static int pop_via(msg_t *msg)
{
	sip_via_t *via = sip_object(msg)->sip_via;

	if (!via->v_next)
		return -ENXIO;
	message_remove(msg, via);
	return 0;
}

/* ---- Route: only the phone learns of the relay, which nobody else could reach ---- */

static bool names_relay(const url_t *url, const struct endpoint *relay)
{
	return (host_cmp(url->url_host, relay->host) == 0 ||
		su_casematch(url->url_host, "localhost")) &&
	       streq(url_port(url), relay->port);
}

static void remove_relay(msg_t *msg, sip_route_t *routes, const struct endpoint *relay)
{
	for (sip_route_t *route = routes, *next; route; route = next) {
		next = route->r_next;
		if (names_relay(route->r_url, relay))
			message_remove(msg, route);
	}
}

/* A caller reads the list from its end, and a callee from its start (RFC 3261 §12.1). */
static int record_route(msg_t *msg, const struct endpoint *relay, unsigned raise)
{
	sip_t *sip = sip_object(msg);
	const char *raised = raise ? su_sprintf(msg_home(msg), ";" RAISED "=%u", raise) : "";
	sip_record_route_t *others = sip_record_route_dup(msg_home(msg), sip->sip_record_route);
	sip_record_route_t *own =
		sip_record_route_format(msg_home(msg), "<sip:%s:%s;transport=tcp;lr%s>",
					relay->host, relay->port, or_empty(raised));
	sip_record_route_t *list = others, **place = &list;

	if (!raised || !own || (sip->sip_record_route && !others))
		return -ENOMEM;
	while (sip->sip_status && *place)
		place = &(*place)->r_next;
	own->r_next = *place;
	*place = own;

	while (sip->sip_record_route)
		message_remove(msg, sip->sip_record_route);
	return msg_header_insert(msg, NULL, (msg_header_t *)list) < 0 ? -ENOMEM : 0;
}

static bool may_start_dialog(const sip_t *sip)
{
	return ONE_OF(sip->sip_cseq->cs_method_name, "INVITE", "SUBSCRIBE", "REFER", "NOTIFY") &&
	       (!sip->sip_status ||
		(sip->sip_status->st_status > 100 && sip->sip_status->st_status < 300));
}

/* ---- Contact ---- */

/* Removes a parameter, and gives its value or NULL. */
static char *take_parameter(su_home_t *home, url_t *url, const char *name)
{
	char value[MAX_PARAMETER];
	char *rest = find_parameter(url, name, value) && *value ? su_strdup(home, url->url_params)
								: NULL;

	if (!rest)
		return NULL;
	url->url_params = url_strip_param_string(rest, name);
	return su_strdup(home, value);
}

static bool add_parameter(su_home_t *home, url_t *url, const char *name, const char *value)
{
	if (!value)
		return true;

	const char *parameter = su_sprintf(home, "%s=%s", name, value);
	return parameter && url_param_add(home, url, parameter) == 0;
}

static bool map_address(su_home_t *home, url_t *url, bool tls, const struct endpoint *local)
{
	const char *host = url->url_host, *port = url->url_port;
	const char *transport = take_parameter(home, url, "transport");

	url->url_host = su_strdup(home, local->host);
	url->url_port = su_strdup(home, local->port);
	return url->url_host && url->url_port &&
	       add_parameter(home, url, "transport", tls ? "tls" : "tcp") &&
	       add_parameter(home, url, OWN_HOST, host) &&
	       add_parameter(home, url, OWN_PORT, port) &&
	       add_parameter(home, url, OWN_TRANSPORT, transport);
}

bool restore_address(su_home_t *home, url_t *url)
{
	const char *host = take_parameter(home, url, OWN_HOST);

	if (!host)
		return false;
	url->url_host = host;
	url->url_port = take_parameter(home, url, OWN_PORT);
	take_parameter(home, url, "transport");
	add_parameter(home, url, "transport", take_parameter(home, url, OWN_TRANSPORT));
	return true;
}

static int map_contacts(msg_t *msg, bool tls, const struct endpoint *local)
{
	sip_t *sip = sip_object(msg);

	/* In a redirection, Contact names somebody else. So does one with a domain (RFC 5627). */
	if (sip->sip_status && sip->sip_status->st_status >= 300)
		return 0;
	for (sip_contact_t *contact = sip->sip_contact; contact; contact = contact->m_next) {
		if (!host_is_ip_address(contact->m_url->url_host) ||
		    has_parameter(contact->m_url, "gr"))
			continue;
		msg_fragment_clear_chain((msg_header_t *)contact);
		/* With no display name, the parameters would be printed without angle brackets. */
		contact->m_display = or_empty(contact->m_display);
		if (!map_address(msg_home(msg), contact->m_url, tls, local))
			return -ENOMEM;
	}
	return 0;
}

/* ---- Media ---- */

bool has_signed_body(const sip_t *sip)
{
	const msg_auth_t *lists[] = { sip->sip_authorization, sip->sip_proxy_authorization };

	for (size_t i = 0; i < COUNT_OF(lists); i++)
		for (const msg_auth_t *each = lists[i]; each; each = each->au_next)
			if (strcasestr(or_empty(msg_params_find(each->au_params, "qop")),
				       "auth-int"))
				return true;
	return false;
}

/* Where a loopback address starts that ends this line of SDP (RFC 8866 §5.2, §5.7; RFC 3605). */
static const char *find_loopback(const char *line, size_t length)
{
	char text[256];

	snprintf(text, sizeof(text), "%.*s", (int)length, line);
	if (!after_prefix(text, "o=") && !after_prefix(text, "c=") &&
	    !after_prefix(text, "a=rtcp:"))
		return NULL;

	const char *type = strstr(text, "IN IP");
	if (!type || (!after_prefix(type, "IN IP4 127.") && !streq(type, "IN IP6 ::1")))
		return NULL;
	return line + (type - text);
}

/* A phone may offer the address from which it reaches its proxy. Other bytes stay as they are. */
static int map_media(msg_t *msg, const struct endpoint *local)
{
	const sip_t *sip = sip_object(msg);
	const char *type = sip->sip_content_type ? or_empty(sip->sip_content_type->c_type) : "";
	AUTO_BYTES struct bytes body = { 0 };
	char address[sizeof("IN IP4 ") + sizeof(local->address)];
	int r = 0;

	if (!sip->sip_payload || sip->sip_content_encoding || has_signed_body(sip) ||
	    (!su_casematch(type, "application/sdp") && !su_casenmatch(type, "multipart/", 10)))
		return 0;
	snprintf(address, sizeof(address), "IN IP%d %s", local->any.sa_family == AF_INET ? 4 : 6,
		 local->address);

	const char *line = sip->sip_payload->pl_data, *end = line + sip->sip_payload->pl_len;
	while (r == 0 && line < end) {
		size_t length = su_memcspn(line, (size_t)(end - line), "\r\n", 2) ?: 1;
		const char *loopback = find_loopback(line, length);

		r = bytes_append(&body, line, loopback ? (size_t)(loopback - line) : length);
		if (r == 0 && loopback)
			r = bytes_append(&body, address, strlen(address));
		line += length;
	}
	return r < 0 ? r : message_set_body(msg, &body);
}

/* ---- The two directions ---- */

int rewrite_for_provider(msg_t *msg, const struct settings *settings,
			 const struct addresses *addresses, unsigned raise)
{
	sip_t *sip = sip_object(msg);
	bool tls = settings->provider.tls;
	char amount[MAX_PARAMETER];

	/* Release 0.2.0 wrote no amount, and a call may outlast an upgrade. */
	if (sip->sip_route && names_relay(sip->sip_route->r_url, &settings->listen) &&
	    find_parameter(sip->sip_route->r_url, RAISED, amount))
		raise = parse_raise(amount) ?: 1;

	int r = sip->sip_request ? push_via(msg, tls ? "TLS" : "TCP", &addresses->local, raise)
				 : pop_via(msg);
	if (r < 0)
		return r;
	remove_relay(msg, sip->sip_route, &settings->listen);
	remove_relay(msg, sip->sip_record_route, &settings->listen);
	r = map_contacts(msg, tls, &addresses->contact);
	return r < 0 ? r : map_media(msg, &addresses->local);
}

int rewrite_for_phone(msg_t *msg, const struct settings *settings)
{
	sip_t *sip = sip_object(msg);
	unsigned raise = sip->sip_status ? raise_of(sip) : 0;

	int r = sip->sip_request ? push_via(msg, "TCP", &settings->listen, 0) : pop_via(msg);
	if (r < 0)
		return r;
	if (raise)
		shift_cseq(sip, -(int)raise);
	if (sip->sip_request && restore_address(msg_home(msg), sip->sip_request->rq_url))
		msg_fragment_clear(sip->sip_request->rq_common);
	return may_start_dialog(sip) ? record_route(msg, &settings->listen, raise) : 0;
}
