/* SPDX-License-Identifier: MIT */
#include "daemon/sources/dhcp/exchange.h"

#include <errno.h>
#include <sys/random.h>
#include <sys/socket.h>

#include "common/clock.h"
#include "common/log.h"
#include "daemon/sources/dhcp/socket.h"

/*
 * 1 s, doubling (RFC 8415 §15); the sixth goes out after a switch's 30 s of spanning tree. The
 * first skips the random delay of §18.2.6, since the lease before it has spread the hosts out
 * already.
 */
#define TRANSMISSIONS 6
#define LAST_WAIT (3 * USEC_PER_SEC)

/* Behind a relay or beside a second server, the reply with the location may not be the first. */
#define WAIT_FOR_BETTER (500 * USEC_PER_MSEC)

static uint32_t random_number(void)
{
	uint32_t number;

	/* Early in boot the pool may not be ready, and a call for help cannot wait for it. */
	if (getrandom(&number, sizeof(number), GRND_NONBLOCK) != sizeof(number))
		number = (uint32_t)(clock_usec(CLOCK_BOOTTIME) * 2654435761U);
	return number;
}

static uint64_t limit_allows_at(const struct rate_limit *limit)
{
	uint64_t credit = (limit->burst - 1) * limit->interval;

	return limit->full_at > credit ? limit->full_at - credit : 0;
}

static void limit_spend(struct rate_limit *limit, uint64_t now)
{
	limit->full_at = later(limit->full_at, now) + limit->interval;
}

static struct answer *make_answer(const struct exchange *exchange, struct dhcp_reply *reply)
{
	struct record *record = &reply->record;

	stpcpy(record->interface, exchange->interface);
	record->requested = REQUESTED_YES;
	record->stay = exchange->stay;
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
	exchange->deadline = answer_has_location(answer) ? 0 : answer->received + WAIT_FOR_BETTER;
	if (answer_has_location(answer))
		exchange->socket = sd_event_source_disable_unref(exchange->socket);
	loop_changed(exchange->loop);
}

static int on_packet(UNUSED sd_event_source *source, int fd, UNUSED uint32_t events, void *userdata)
{
	struct exchange *exchange = userdata;
	uint8_t packet[UINT16_MAX];
	struct dhcp_reply reply;

	ssize_t size = recv(fd, packet, sizeof(packet), 0);
	if (size < 0)
		return 0;

	int r = dhcp_read(&exchange->question, packet, (size_t)size, &reply);
	if (r == 0)
		take_reply(exchange, &reply);
	else
		log_debug("%s (%s): ignoring a packet: %s", exchange->interface,
			  family_name(exchange->question.family),
			  reply.fault ? reply.fault : strerror(-r));
	record_clear(&reply.record);
	return 0;
}

static int transmit(struct exchange *exchange, uint64_t now)
{
	int ifindex = exchange->stay.ifindex;

	if (!exchange->socket) {
		int fd = dhcp_socket_open(ifindex, &exchange->question);
		int r = fd < 0 ? fd
			       : loop_listen(exchange->loop, &exchange->socket, fd, on_packet,
					     exchange);
		if (r < 0)
			return r;
		/* Anyone on the link can keep this socket busy, so it must not outrank callers. */
		sd_event_source_set_priority(exchange->socket, SD_EVENT_PRIORITY_NORMAL);
		exchange->first_sent = now;
	}
	return dhcp_socket_send(sd_event_source_get_io_fd(exchange->socket), ifindex,
				&exchange->question, now - exchange->first_sent);
}

uint64_t exchange_step(struct exchange *exchange, uint64_t now, struct rate_limit *link_limit,
		       struct rate_limit *host_limit)
{
	const char *family = family_name(exchange->question.family);

	if (now < exchange->deadline)
		return exchange->deadline;
	if (exchange->answer || exchange->sent == TRANSMISSIONS) {
		exchange->finished = true;
		return NEVER;
	}

	uint64_t allowed = later(limit_allows_at(link_limit), limit_allows_at(host_limit));
	if (now < allowed)
		return allowed;
	limit_spend(link_limit, now);
	limit_spend(host_limit, now);

	log_debug("%s (%s): asking the server", exchange->interface, family);
	int r = transmit(exchange, now);
	if (r < 0)
		log_at(exchange->sent == TRANSMISSIONS - 1 ? LOG_WARNING : LOG_DEBUG,
		       "%s (%s): cannot ask the server: %s", exchange->interface, family,
		       strerror(-r));

	uint64_t wait = USEC_PER_SEC << exchange->sent++;
	exchange->deadline =
		now +
		(exchange->sent == TRANSMISSIONS ? LAST_WAIT : wait + random_number() % (wait / 5));
	return exchange->deadline;
}

struct exchange *exchange_new(struct loop *loop, const struct link *link,
			      const struct dhcp_question *question, uint64_t not_before)
{
	struct exchange *exchange = malloc(sizeof(*exchange));

	if (!exchange)
		return NULL;
	*exchange = (struct exchange){
		.loop = loop,
		.stay = link->stay,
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
