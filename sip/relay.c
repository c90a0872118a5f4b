/* SPDX-License-Identifier: MIT */
/* The running relay: its event loop, and what comes in on it. */
#include <errno.h>
#include <linux/rtnetlink.h>
#include <signal.h>

#include <systemd/sd-daemon.h>
#include <systemd/sd-id128.h>

#include "sip/commands.h"
#include "sip/listener.h"
#include "sip/say.h"
#include "sip/session.h"

static int on_phone(UNUSED sd_event_source *source, int listener, UNUSED uint32_t events,
		    void *userdata)
{
	struct sessions *sessions = userdata;

	int r = listener_accept(listener);
	if (r >= 0)
		r = sessions_accept(sessions, r);
	/* Out of memory or descriptors: a restart is the quickest way back. */
	return r < 0 && r != -EAGAIN ? sd_event_exit(sessions->relay.event, r) : 0;
}

/* What changed does not matter, so nothing is parsed and an overflow loses nothing. */
static int on_network(UNUSED sd_event_source *source, int fd, UNUSED uint32_t events,
		      void *userdata)
{
	char byte;

	while (recv(fd, &byte, 1, 0) > 0)
		;
	sessions_network_changed(userdata);
	return 0;
}

static int watch_network(struct sessions *sessions, int fd)
{
	struct sockaddr_nl groups = { .nl_family = AF_NETLINK,
				      .nl_groups = RTMGRP_LINK | RTMGRP_IPV4_IFADDR |
						   RTMGRP_IPV4_ROUTE | RTMGRP_IPV4_RULE |
						   RTMGRP_IPV6_IFADDR | RTMGRP_IPV6_ROUTE };

	if (fd < 0 || bind(fd, (struct sockaddr *)&groups, sizeof(groups)) < 0)
		return -errno;
	return sd_event_add_io(sessions->relay.event, NULL, fd, EPOLLIN, on_network, sessions);
}

static int stop_on_signals(sd_event *event)
{
	sigset_t signals;

	sigemptyset(&signals);
	sigaddset(&signals, SIGTERM);
	sigaddset(&signals, SIGINT);
	sigprocmask(SIG_BLOCK, &signals, NULL);

	int r = sd_event_add_signal(event, NULL, SIGTERM, NULL, NULL);
	return r < 0 ? r : sd_event_add_signal(event, NULL, SIGINT, NULL, NULL);
}

static int serve(struct sessions *sessions, int listener)
{
	struct relay *relay = &sessions->relay;
	const struct endpoint *address = &relay->settings->listen;
	AUTO_CLOSE int network =
		socket(AF_NETLINK, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, NETLINK_ROUTE);

	int r = watch_network(sessions, network);
	if (r >= 0)
		r = stop_on_signals(relay->event);
	if (r >= 0)
		r = sd_event_add_io(relay->event, NULL, listener, EPOLLIN, on_phone, sessions);
	if (r >= 0)
		r = sd_event_set_watchdog(relay->event, true);
	if (r < 0)
		return r;

	say("The relay is ready on %s:%s", address->host, address->port);
	sd_notify(false, "READY=1");
	r = sd_event_loop(relay->event);
	sessions_clear(sessions);
	return r;
}

/*
 * The same after a restart, so that the provider's bindings and dialogs lead here again. It is
 * below Linux's ephemeral ports, and differs from boot to boot (RFC 6056).
 */
static uint16_t choose_local_port(const struct settings *settings)
{
	sd_id128_t boot;

	if (sd_id128_get_boot(&boot) < 0)
		return 0;
	return (uint16_t)(20000 +
			  (digest(&boot, sizeof(boot)) + settings->listen.v4.sin_port) % 12000);
}

int command_relay(const struct settings *settings, SSL_CTX *tls)
{
	struct sessions sessions = {
		.relay.settings = settings,
		.plan = { &settings->provider, tls, .local_port = choose_local_port(settings) },
	};
	struct relay *relay = &sessions.relay;
	AUTO_CLOSE int listener = listener_open(&settings->listen);

	if (listener < 0) {
		say("Cannot listen on %s:%s: %s", settings->listen.host, settings->listen.port,
		    strerror(-listener));
		return EXIT_FAILURE;
	}

	int r = sd_event_new(&relay->event);
	if (r >= 0)
		r = serve(&sessions, listener);
	if (r < 0)
		say("Cannot go on: %s", strerror(-r));
	sd_bus_close_unref(relay->bus);
	sd_event_unref(relay->event);
	return r < 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}
