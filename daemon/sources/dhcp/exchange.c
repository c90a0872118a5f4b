/* SPDX-License-Identifier: MIT */
#include "daemon/sources/dhcp/exchange.h"

#include <errno.h>

#include "common/clock.h"
#include "common/log.h"
#include "daemon/host/sockets.h"
#include "daemon/sources/dhcp/socket.h"

/*
 * 1 s, doubling (RFC 8415 §15); the sixth goes out after a switch's 30 s of spanning tree. The
 * first skips the random delay of §18.2.6, since the lease before it has spread the hosts out
 * already.
 */
#define FIRST_ROUND 6
#define REPLY_WAIT (3 * USEC_PER_SEC)
#define INF_MAX_RT (3600 * USEC_PER_SEC) /* RFC 8415 §7.6 */

/* Behind a relay or beside a second server, the reply with the location may not be the first. */
#define WAIT_FOR_BETTER (500 * USEC_PER_MSEC)

static struct answer *make_answer(const struct exchange *exchange, struct dhcp_reply *reply)
{
	struct record *record = &reply->record;

	stpcpy(record->interface, exchange->interface);
	record->requested = REQUESTED_YES;
	record->stamp.ifindex = exchange->ifindex;
	record->received = clock_usec(CLOCK_BOOTTIME);
	record->expires = NEVER;

	AUTO(answer_unref) struct answer *answer = answer_from_record(asked_kinds, record);
	if (answer && reply->repeated &&
	    answer_warn(answer, "option %u came more than once; only the first was read",
			reply->repeated) < 0)
		return NULL;
	return TAKE(answer);
}

static void take_reply(struct exchange *exchange, struct dhcp_reply *reply)
{
	AUTO(answer_unref) struct answer *answer = make_answer(exchange, reply);

	if (!answer) {
		log_failure(-ENOMEM, "read a reply");
		return;
	}
	if (exchange->answer && !answer_has_location(answer))
		return;

	answer_replace(&exchange->answer, answer);
	exchange->refresh = reply->refresh;
	exchange->router = reply->router;
	exchange->deadline = answer_has_location(answer) ? 0 : answer->received + WAIT_FOR_BETTER;
	if (answer_has_location(answer))
		exchange->socket = sd_event_source_disable_unref(exchange->socket);
	loop_changed(exchange->tap->loop);
}

void exchange_offer(struct exchange *exchange, const uint8_t *packet, size_t size)
{
	struct dhcp_reply reply;

	if (!exchange->socket || !dhcp_concerns(&exchange->question, packet, size))
		return;

	int r = dhcp_read(&exchange->question, packet, size, &reply);
	if (r == 0)
		take_reply(exchange, &reply);
	else
		log_debug("%s (%s): ignoring a packet: %s", exchange->interface,
			  family_name(exchange->question.family),
			  reply.fault ? reply.fault : strerror(-r));
	record_clear(&reply.record);
}

/* Mostly a second copy, whose faults have been logged. */
static int on_packet(UNUSED sd_event_source *source, int fd, UNUSED uint32_t events, void *userdata)
{
	struct exchange *exchange = userdata;
	const struct dhcp_question *question = &exchange->question;
	uint8_t packet[UINT16_MAX];
	struct dhcp_reply reply;

	ssize_t size = recv(fd, packet, sizeof(packet), 0);
	tap_catch_up(exchange->tap, question->family);
	if (size < 0 || !exchange->socket)
		return 0;

	if ((question->family == DHCPV4 ? dhcp_read : dhcp_read_datagram)(
		    question, packet, (size_t)size, &reply) == 0)
		take_reply(exchange, &reply);
	record_clear(&reply.record);
	return 0;
}

static int transmit(struct exchange *exchange, uint64_t now)
{
	int ifindex = exchange->ifindex;

	if (!exchange->socket) {
		int r = loop_listen_to_network(exchange->tap->loop, &exchange->socket,
					       dhcp_socket_open(ifindex, &exchange->question),
					       on_packet, exchange);
		if (r < 0)
			return r;
	}
	/* Without it the reply has to pass the firewall. The next transmission tries again. */
	tap_open(exchange->tap, exchange->question.family);
	return dhcp_socket_send(sd_event_source_get_io_fd(exchange->socket), ifindex,
				&exchange->question, now - exchange->first_sent);
}

/* After the first round, a late server is never kept waiting longer than it has kept us. */
static uint64_t pause_after(const struct exchange *exchange)
{
	uint64_t pause = exchange->sent < FIRST_ROUND
				 ? (USEC_PER_SEC / 2) << exchange->sent
				 : earlier(exchange->last_sent - exchange->first_sent, INF_MAX_RT);
	uint64_t jitter = random_number() % (pause / 10 + 1);

	return exchange->sent < FIRST_ROUND ? pause + jitter : pause - jitter;
}

uint64_t exchange_step(struct exchange *exchange, uint64_t now, struct rate_limit *link_limit,
		       struct rate_limit *host_limit)
{
	const char *family = family_name(exchange->question.family);

	if (exchange->answer) {
		exchange->finished = now >= exchange->deadline;
		return exchange->deadline;
	}
	if (exchange->sent >= FIRST_ROUND) {
		if (now < exchange->last_sent + REPLY_WAIT)
			return exchange->last_sent + REPLY_WAIT;
		exchange->socket = sd_event_source_disable_unref(exchange->socket);
		exchange->silent = true;
	}

	uint64_t due = later(exchange->deadline,
			     later(limit_allows_at(link_limit), limit_allows_at(host_limit)));
	if (now < due)
		return due;
	limit_spend(link_limit, now);
	limit_spend(host_limit, now);

	if (exchange->sent++ == 0)
		exchange->first_sent = now;
	exchange->last_sent = now;
	exchange->deadline = now + pause_after(exchange);

	log_debug("%s (%s): asking the server", exchange->interface, family);
	int r = transmit(exchange, now);
	if (r < 0)
		log_at(exchange->sent == FIRST_ROUND ? LOG_WARNING : LOG_DEBUG,
		       "%s (%s): cannot ask the server: %s", exchange->interface, family,
		       strerror(-r));
	return exchange->sent < FIRST_ROUND ? exchange->deadline : now + REPLY_WAIT;
}

struct exchange *exchange_new(struct tap *tap, const struct link *link,
			      const struct dhcp_question *question, uint64_t not_before)
{
	struct exchange *exchange = malloc(sizeof(*exchange));

	if (!exchange)
		return NULL;
	*exchange = (struct exchange){
		.tap = tap,
		.ifindex = link->row.ifindex,
		.question = *question,
		.deadline = not_before,
	};
	stpcpy(exchange->interface, link->name);
	exchange->question.transaction = random_number() >> (question->family == DHCPV4 ? 0 : 8);
	return exchange;
}

void exchange_free(struct exchange *exchange)
{
	if (!exchange)
		return;
	sd_event_source_disable_unref(exchange->socket);
	answer_unref(exchange->answer);
	free(exchange);
}
