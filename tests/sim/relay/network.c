/* SPDX-License-Identifier: MIT */
/* Linux's TCP, as far as its timers go, through a NAT. A segment is one whole message. */
#include <assert.h>
#include <errno.h>
#include <stdarg.h>

#include "sip/lookup.h"
#include "sip/resolve.h"
#include "tests/sim/relay/model.h"

#define MAX_STREAMS 1024
#define SERVER_ADDRESS "192.0.2.%zu:5060"

struct stream {
	enum {
		CONNECTING,
		OPEN,
		CLOSED
	} state;
	struct stream *peer;
	const struct stream_handler *handler;
	void *userdata;
	struct endpoint local, remote;
	bool is_client, is_loopback, is_forgotten, keeps_alive, is_patient;

	char **segments; /* "" is a ping, and NULL a FIN */
	size_t queued, acknowledged, received;
	unsigned retransmissions, backoff, probes;
	uint64_t retransmit_at, acknowledged_at;
};

struct packet {
	enum {
		SYN,
		SYN_ACK,
		DATA, /* or a keep-alive, if it brings nothing new */
		ACK,
		RST
	} kind;
	struct stream *from;
	size_t up_to;
};

struct network network = { .source = "10.0.0.50" };
static struct stream streams[MAX_STREAMS];
static size_t stream_count;
static unsigned next_port = 40000;

static struct stream *new_stream(void)
{
	assert(stream_count < MAX_STREAMS);
	return &streams[stream_count++];
}

static void set_endpoint(struct endpoint *endpoint, const char *host, unsigned port)
{
	char text[64];

	snprintf(text, sizeof(text), "%s:%u", host, port);
	endpoint_parse(endpoint, text);
}

static void end(struct stream *stream, const char *why)
{
	if (stream->state == CLOSED)
		return;
	stream->state = CLOSED;
	stream->acknowledged = stream->queued;
	stream->handler->ended(why, stream->userdata);
}

/* ---- Packets ---- */

static void on_packet(void *userdata);

static void emit(struct stream *from, unsigned kind, size_t up_to)
{
	const struct stream *client = from->is_client ? from : from->peer;
	bool has_path = streq(client->local.address, network.source) ||
			streq(client->local.address, network.working) ||
			(!from->is_client && network.still_hears);
	uint64_t delay = network.delay + (from->is_client ? 0 : network.extra_reply_delay);

	if (!from->is_loopback &&
	    (network.is_lossy || !has_path || (client->is_forgotten && network.nat_is_silent)))
		return;

	struct packet *packet = malloc(sizeof(*packet));
	assert(packet);
	*packet = (struct packet){ kind, from, up_to };
	after(from->is_loopback ? 50 : delay, on_packet, packet);
}

static void on_retransmission(void *userdata);

static void transmit(struct stream *stream)
{
	uint64_t first =
		stream->state == CONNECTING ? SECONDS(1) : SECONDS(0.2) + 2 * network.delay;
	uint64_t timeout = earlier(first << stream->backoff, SECONDS(120));

	emit(stream, stream->state == CONNECTING ? SYN : DATA, stream->queued);
	if (stream->retransmit_at)
		return;
	stream->retransmit_at = sim_now + timeout;
	after(timeout, on_retransmission, stream);
}

static void on_retransmission(void *userdata)
{
	struct stream *stream = userdata;

	if (!stream->retransmit_at || sim_now < stream->retransmit_at)
		return;
	stream->retransmit_at = 0;
	if (stream->state != CONNECTING && stream->acknowledged == stream->queued)
		return;
	stream->retransmissions++;
	stream->backoff++;
	transmit(stream);
}

static void on_keep_alive(void *userdata)
{
	struct stream *stream = userdata;
	uint64_t due = stream->acknowledged_at + SECONDS(KEEP_ALIVE_SECONDS);

	if (stream->state == CLOSED)
		return;
	after(sim_now < due ? due - sim_now : SECONDS(stream->is_patient ? 15 : 4), on_keep_alive,
	      stream);
	if (sim_now < due || stream->acknowledged < stream->queued)
		return;
	if (stream->probes++ < (stream->is_patient ? 127 : 9))
		emit(stream, DATA, stream->acknowledged);
	else
		end(stream, "Connection timed out");
}

static void take_syn(struct stream *client)
{
	struct stream *server = client->peer;

	if (server->state == CONNECTING) {
		unsigned port =
			network.nat_keeps_ports ? ntohs(client->local.v4.sin_port) : next_port++;

		set_endpoint(&server->remote, NAT_ADDRESS, port);
		server->state = OPEN;
		if (!server_accept((ntohl(client->remote.v4.sin_addr.s_addr) & 0xff) - 1, server))
			server->state = CLOSED;
	}
	emit(server, server->state == OPEN ? SYN_ACK : RST, 0);
}

static void take_data(struct stream *stream, size_t up_to)
{
	emit(stream, ACK, up_to);
	while (stream->received < up_to && stream->state == OPEN) {
		const char *text = stream->peer->segments[stream->received++];
		AUTO(msg_destroy) msg_t *msg = NULL;

		if (!text)
			end(stream, "the other end closed it");
		else if (*text && message_parse((const uint8_t *)text, strlen(text), &msg) > 0)
			stream->handler->received(msg, stream->userdata);
		else if (stream->handler->pinged)
			stream->handler->pinged(stream->userdata);
	}
}

static void take_ack(struct stream *stream, size_t up_to)
{
	stream->acknowledged_at = sim_now;
	stream->probes = 0;
	if (up_to <= stream->acknowledged && stream->state != CONNECTING)
		return;
	stream->acknowledged = up_to;
	stream->backoff = 0;
	stream->retransmit_at = 0;
	if (stream->state == CONNECTING)
		stream->state = OPEN;
	if (stream->acknowledged < stream->queued)
		transmit(stream);
}

static void on_packet(void *userdata)
{
	AUTO_FREE struct packet *packet = userdata;
	struct stream *to = packet->from->peer;

	if (packet->kind == RST) {
		end(to, "Connection reset by peer");
	} else if (packet->kind == SYN) {
		take_syn(packet->from);
	} else if (to->state == CLOSED || to->is_forgotten || packet->from->is_forgotten) {
		if (packet->kind == ACK)
			take_ack(to, packet->up_to);
		else
			emit(to, RST, 0);
	} else if (packet->kind == DATA) {
		take_data(to, packet->up_to);
	} else if (packet->kind == ACK) {
		take_ack(to, packet->up_to);
	} else if (to->state == CONNECTING) {
		take_ack(to, 0);
		if (to->keeps_alive)
			on_keep_alive(to);
		if (to->handler->connected)
			to->handler->connected(to->userdata);
	}
}

void network_forget_mappings(void)
{
	for (size_t i = 0; i < stream_count; i++)
		streams[i].is_forgotten = streams[i].is_client && !streams[i].is_loopback;
}

/* ---- sip/stream.h ---- */

static void enqueue(struct stream *stream, char *segment)
{
	if (stream->state == CLOSED || !GROW(stream->segments, stream->queued)) {
		free(segment);
		return;
	}
	stream->segments[stream->queued++] = segment;
	if (stream->state == OPEN && stream->backoff == 0)
		transmit(stream);
}

void send_text(struct stream *stream, const char *format, ...)
{
	char text[4096];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	enqueue(stream, su_strcat(NULL, text, "Content-Length: 0\r\n\r\n"));
}

static struct stream *new_pair(const struct stream_handler *handler, void *userdata)
{
	struct stream *client = new_stream();

	client->peer = new_stream();
	client->peer->peer = client;
	client->is_client = true;
	stream_hand_over(client, handler, userdata);
	return client;
}

static bool is_port_taken(unsigned port, const struct endpoint *remote)
{
	for (const struct stream *each = streams; each < streams + stream_count; each++)
		if (each->is_client && each->state != CLOSED &&
		    ntohs(each->local.v4.sin_port) == port && endpoint_equal(&each->remote, remote))
			return true;
	return port == 0;
}

int stream_connect(struct stream **result, UNUSED sd_event *event,
		   const struct stream_target *target, const struct stream_handler *handler,
		   void *userdata)
{
	if (!*network.source)
		return -ENETUNREACH;

	unsigned port = target->local_port;
	struct stream *stream = *result = new_pair(handler, userdata);
	set_endpoint(&stream->local, network.source,
		     is_port_taken(port, target->remote) ? next_port++ : port);
	stream->remote = *target->remote;
	stream->keeps_alive = target->name;
	transmit(stream);
	return 0;
}

static void server_address(struct endpoint *address, size_t index)
{
	char text[64];

	snprintf(text, sizeof(text), SERVER_ADDRESS, index + 1);
	endpoint_parse(address, text);
}

struct stream *network_connect_phone(struct sessions *relay, const struct stream_handler *handler)
{
	struct stream *stream = NULL;
	struct endpoint server;

	if (!relay) {
		server_address(&server, 0);
		stream_connect(&stream, NULL, &(struct stream_target){ .remote = &server }, handler,
			       NULL);
		return stream;
	}
	stream = new_pair(handler, NULL);
	stream->state = stream->peer->state = OPEN;
	stream->is_loopback = stream->peer->is_loopback = true;
	set_endpoint(&stream->local, "127.0.0.1", next_port++);
	sessions_accept(relay, (int)(stream->peer - streams));
	return stream;
}

struct stream *stream_new(UNUSED sd_event *event, int fd, const struct stream_handler *handler,
			  void *userdata)
{
	stream_hand_over(&streams[fd], handler, userdata);
	return &streams[fd];
}

void stream_hand_over(struct stream *stream, const struct stream_handler *handler, void *userdata)
{
	stream->handler = handler;
	stream->userdata = userdata;
}

void stream_free(struct stream *stream)
{
	if (!stream || stream->state == CLOSED)
		return;
	if (stream->peer->state == OPEN)
		emit(stream, RST, 0);
	stream->state = CLOSED;
	stream->acknowledged = stream->queued;
}

void stream_close(struct stream *stream)
{
	enqueue(stream, NULL);
	stream->state = CLOSED;
}

int stream_send(struct stream *stream, msg_t *msg)
{
	struct bytes text = { 0 };

	int r = message_print(msg, &text);
	if (r == 0)
		enqueue(stream, (char *)text.data);
	return r;
}

void stream_ping(struct stream *stream)
{
	enqueue(stream, strdup(""));
}

void stream_set_patient(struct stream *stream, bool patient)
{
	stream->is_patient = patient;
}

struct stream_status stream_status(const struct stream *stream)
{
	return (struct stream_status){
		.local = stream->state == CONNECTING && stream->keeps_alive
				 ? (struct endpoint){ .size = 0 }
				 : stream->local,
		.remote = stream->remote,
		.is_unacknowledged = stream->acknowledged < stream->queued,
		.delivered = stream->acknowledged,
		.retransmissions = stream->retransmissions,
		.since_acknowledgement = sim_now - stream->acknowledged_at,
	};
}

bool stream_is_open(const struct stream *stream)
{
	return stream && stream->state == OPEN;
}

bool stream_find_source(UNUSED const struct endpoint *remote, struct endpoint *source)
{
	set_endpoint(source, network.source, 1);
	return *network.source;
}

/* ---- sip/resolve.h, from a cache, and sip/lookup.h ---- */

struct resolution {
	resolve_done *done;
	void *userdata;
};

static void on_resolved(void *userdata)
{
	AUTO_FREE struct resolution *resolution = userdata;
	struct servers found = { .count = network.server_count };

	for (size_t i = 0; i < found.count; i++)
		server_address(&found.list[i], i);
	if (resolution->done)
		resolution->done(&found, NULL, resolution->userdata);
}

struct resolution *resolve_start(UNUSED sd_event *event, UNUSED const struct provider *provider,
				 resolve_done *done, void *userdata)
{
	struct resolution *resolution = malloc(sizeof(*resolution));

	assert(resolution);
	*resolution = (struct resolution){ done, userdata };
	after(USEC_PER_MSEC, on_resolved, resolution);
	return resolution;
}

void resolve_cancel(struct resolution *resolution)
{
	if (resolution)
		resolution->done = NULL;
}

void lookup_start(UNUSED struct lookup *lookup, UNUSED sd_event *event, UNUSED sd_bus **bus,
		  UNUSED const struct lookup_request *request, lookup_done *done, void *userdata)
{
	done(&(struct place){ .pidf = "<presence/>" }, userdata);
}

void lookup_cancel(UNUSED struct lookup *lookup)
{
}
