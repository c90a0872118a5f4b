/* SPDX-License-Identifier: MIT */
/* The running relay: its event loop, and what comes in on it. */
#include <errno.h>
#include <linux/rtnetlink.h>
#include <signal.h>

#include <systemd/sd-daemon.h>

#include "sip/commands.h"
#include "sip/listener.h"
#include "sip/say.h"
#include "sip/session.h"

static int on_phone(UNUSED sd_event_source *source, int listener, UNUSED uint32_t events,
		    void *userdata)
{
	struct relay *relay = userdata;

	int r = listener_accept(listener);
	if (r >= 0)
		r = session_start(relay, r);
	/* Out of memory or descriptors: a restart is the quickest way back. */
	return r < 0 && r != -EAGAIN ? sd_event_exit(relay->event, r) : 0;
}

/* What changed does not matter, so nothing is parsed and an overflow loses nothing. */
static int on_network(UNUSED sd_event_source *source, int fd, UNUSED uint32_t events,
		      void *userdata)
{
	struct relay *relay = userdata;
	struct session *session;
	char byte;

	while (recv(fd, &byte, 1, 0) > 0)
		;
	LIST_FOREACH (session, &relay->sessions, link)
		session_network_changed(session);
	return 0;
}

static int watch_network(struct relay *relay, int fd)
{
	struct sockaddr_nl groups = { .nl_family = AF_NETLINK,
				      .nl_groups = RTMGRP_LINK | RTMGRP_IPV4_IFADDR |
						   RTMGRP_IPV4_ROUTE | RTMGRP_IPV6_IFADDR |
						   RTMGRP_IPV6_ROUTE };

	if (fd < 0 || bind(fd, (struct sockaddr *)&groups, sizeof(groups)) < 0)
		return -errno;
	return sd_event_add_io(relay->event, NULL, fd, EPOLLIN, on_network, relay);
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

static int serve(struct relay *relay, int listener)
{
	const struct endpoint *address = &relay->settings->listen;
	AUTO_CLOSE int network =
		socket(AF_NETLINK, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, NETLINK_ROUTE);

	int r = watch_network(relay, network);
	if (r >= 0)
		r = stop_on_signals(relay->event);
	if (r >= 0)
		r = sd_event_add_io(relay->event, NULL, listener, EPOLLIN, on_phone, relay);
	if (r >= 0)
		r = sd_event_set_watchdog(relay->event, true);
	if (r < 0)
		return r;

	say("The relay is ready on %s:%s", address->host, address->port);
	sd_notify(false, "READY=1");
	r = sd_event_loop(relay->event);

	for (struct session *session = LIST_FIRST(&relay->sessions), *next; session;
	     session = next) {
		next = LIST_NEXT(session, link);
		session_free(session);
	}
	return r;
}

int command_relay(const struct settings *settings, SSL_CTX *tls)
{
	struct relay relay = { .settings = settings, .tls = tls };
	AUTO_CLOSE int listener = listener_open(&settings->listen);

	if (listener < 0) {
		say("Cannot listen on %s:%s: %s", settings->listen.host, settings->listen.port,
		    strerror(-listener));
		return EXIT_FAILURE;
	}

	int r = sd_event_new(&relay.event);
	if (r >= 0)
		r = serve(&relay, listener);
	if (r < 0)
		say("Cannot go on: %s", strerror(-r));
	sd_bus_close_unref(relay.bus);
	sd_event_unref(relay.event);
	return r < 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}
