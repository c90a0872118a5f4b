/* SPDX-License-Identifier: MIT */
#include "sip/proxy.h"

#include <errno.h>

#include "sip/say.h"

static void observe(struct proxy *proxy, msg_t *msg)
{
	dialogs_observe(&proxy->dialogs, sip_object(msg));
	flow_set_has_call(&proxy->flow, dialogs_any(&proxy->dialogs, false) ||
						dialogs_any(&proxy->dialogs, true));
}

int proxy_prepare(struct proxy *proxy, msg_t *msg, unsigned raise, msg_t **result)
{
	AUTO(msg_destroy) msg_t *copy = message_copy(msg);

	if (!copy || !message_is_whole(sip_object(copy)))
		return -EBADMSG;

	int r = rewrite_for_provider(copy, proxy->relay->settings, &proxy->flow.addresses, raise);
	if (r == 0)
		*result = TAKE(copy);
	return r;
}

int proxy_send_to_provider(struct proxy *proxy, msg_t *prepared)
{
	observe(proxy, prepared);
	return flow_send(&proxy->flow, prepared);
}

int proxy_send_to_phone(struct proxy *proxy, msg_t *rewritten)
{
	observe(proxy, rewritten);
	return proxy->phone ? stream_send(proxy->phone, rewritten) : -ENOTCONN;
}

void proxy_respond(struct proxy *proxy, msg_t *msg, int status, const char *phrase)
{
	const sip_t *sip = sip_object(msg);

	if (!sip->sip_request || message_is_request(sip, sip_method_ack))
		return;

	AUTO(msg_destroy) msg_t *response = message_response(sip, status, phrase);
	if (response)
		proxy_send_to_phone(proxy, response);
}

void proxy_refuse(struct proxy *proxy, msg_t *msg, int error)
{
	if (error == -ELOOP) {
		proxy_respond(proxy, msg, 483, "Too Many Hops");
	} else if (error == -ENOTCONN) {
		proxy_respond(proxy, msg, 503, "Provider Unreachable");
	} else {
		say("Cannot forward a message: %s", strerror(-error));
		proxy_respond(proxy, msg, 500, "Cannot Forward");
	}
}
