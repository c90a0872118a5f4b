/* SPDX-License-Identifier: MIT */
#include "sip/probe.h"

#include <inttypes.h>
#include <poll.h>

#include <sofia-sip/su_uniqueid.h>

#include "sip/dial.h"
#include "sip/resolve.h"
#include "sip/say.h"

#define UDP_TRIES 3
#define UDP_WAIT_MS 500 /* T1 */

struct probe {
	sd_event *event;
	struct dial_result result;
	struct endpoint *reached;
};

static void on_dialled(const struct dial_result *result, void *userdata)
{
	struct probe *probe = userdata;

	probe->result = *result;
	if (result->stream)
		*probe->reached = stream_status(result->stream).remote;
	stream_close(result->stream);
	sd_event_exit(probe->event, 0);
}

/* A server answers OPTIONS from anyone, if only with a challenge (RFC 3261 §11.2). */
static bool answers_over_udp(const struct endpoint *server)
{
	AUTO_CLOSE int fd = socket(server->any.sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	char request[1024], reply[16] = "";
	struct endpoint local;

	if (fd < 0 || connect(fd, &server->any, server->size) < 0 || endpoint_local(&local, fd) < 0)
		return false;
	snprintf(request, sizeof(request),
		 "OPTIONS sip:%1$s SIP/2.0\r\n"
		 "Via: SIP/2.0/UDP %2$s:%3$s;rport;branch=z9hG4bK%4$" PRIx64 "\r\n"
		 "From: <sip:anonymous@anonymous.invalid>;tag=%4$" PRIx64 "\r\n"
		 "To: <sip:%1$s>\r\nCall-ID: %4$" PRIx64 "\r\nCSeq: 1 OPTIONS\r\n"
		 "Max-Forwards: 70\r\nContent-Length: 0\r\n\r\n",
		 server->host, local.host, local.port, su_random64());
	for (int i = 0; i < UDP_TRIES && send(fd, request, strlen(request), 0) > 0; i++)
		if (poll(&(struct pollfd){ fd, POLLIN, 0 }, 1, UDP_WAIT_MS) > 0)
			return recv(fd, reply, sizeof(reply) - 1, 0) > 0 &&
			       after_prefix(reply, "SIP/2.0 ");
	return false;
}

static void advise_on_udp(const struct provider *provider)
{
	struct provider plain = *provider;
	struct servers servers;

	plain.tls = false;
	if (provider->tls)
		*plain.port = '\0';
	if (resolve_now(&plain, &servers) || !answers_over_udp(&servers.list[0]))
		return;
	say("It answers over UDP, which the relay does not use: a call with a location is too "
	    "large.");
	say("Have %s turned on there. In Asterisk's pjsip.conf, that is a section with "
	    "type=transport and protocol=%s.",
	    provider->tls ? "TLS" : "TCP or TLS", provider->tls ? "tls" : "tcp");
}

bool probe_provider(const struct provider *provider, SSL_CTX *tls, struct endpoint *reached)
{
	struct probe probe = { .result.fault = "out of resources", .reached = reached };
	struct dial_plan plan = { .provider = provider, .tls = tls };

	reached->size = 0;
	if (sd_event_new(&probe.event) >= 0 && dial_start(probe.event, &plan, on_dialled, &probe))
		sd_event_loop(probe.event);
	sd_event_unref(probe.event);
	if (reached->size > 0)
		return true;
	say("Cannot reach %s: %s", provider->host, probe.result.fault);
	if (!probe.result.is_untrusted)
		advise_on_udp(provider);
	return false;
}
