/* SPDX-License-Identifier: MIT */
#include "sip/stream.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/sockios.h>
#include <netinet/tcp.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include <openssl/err.h>

#include "sip/tls.h"

#define MAX_UNSENT (8 * MAX_MESSAGE_SIZE)
#define TLS_RECORD_SIZE 16384

/* RFC 5626 §4.4.1 */
#define PING "\r\n\r\n"
#define PONG "\r\n"

/* Keep-alives that get no answer. */
#define PROBE_SECONDS 4
#define PROBES 9       /* the last one 32 s after the first */
#define MAX_PROBES 127 /* the most that Linux takes */

struct stream {
	enum {
		CONNECTING,
		HANDSHAKING,
		OPEN
	} state;
	struct endpoint local, remote;
	bool is_untrusted;
	char tls_fault[128];
	BIO *bio;
	int fd;
	sd_event_source *source;
	struct bytes in, out;
	const char *fault;
	const struct stream_handler *handler;
	void *userdata;
};

static void consume(struct bytes *bytes, size_t size)
{
	bytes->size -= size;
	memmove(bytes->data, bytes->data + size, bytes->size + 1);
}

/* The loop then finds the socket at its end. */
static void fail(struct stream *stream, const char *why)
{
	stream->fault = stream->fault ?: why;
	shutdown(stream->fd, SHUT_RD);
}

static void check_transfer(struct stream *stream)
{
	if (!BIO_should_retry(stream->bio))
		fail(stream, errno ? strerrordesc_np(errno) : "the other end closed it");
	ERR_clear_error();
}

static void flush(struct stream *stream)
{
	while (stream->out.size > 0 && !stream->fault) {
		errno = 0;
		int sent = BIO_write(stream->bio, stream->out.data, (int)stream->out.size);
		if (sent <= 0) {
			check_transfer(stream);
			break;
		}
		consume(&stream->out, (size_t)sent);
	}
	if (stream->out.size > MAX_UNSENT)
		fail(stream, "the other end does not read");
	sd_event_source_set_io_events(stream->source,
				      stream->out.size ? EPOLLIN | EPOLLOUT : EPOLLIN);
}

static void send_bytes(struct stream *stream, const void *data, size_t size)
{
	if (!stream->fault && bytes_append(&stream->out, data, size) < 0)
		fail(stream, "out of memory");
	flush(stream);
}

static void deliver(struct stream *stream)
{
	while (stream->in.size > 0) {
		AUTO(msg_destroy) msg_t *msg = NULL;
		ssize_t size = (ssize_t)strspn((char *)stream->in.data, "\r\n\t ");

		if (after_prefix((char *)stream->in.data, PING)) {
			send_bytes(stream, PONG, strlen(PONG));
			if (stream->handler->pinged)
				stream->handler->pinged(stream->userdata);
		}
		if (size == 0)
			size = message_parse(stream->in.data, stream->in.size, &msg);
		if (size < 0)
			fail(stream, "it carried something other than SIP");
		if (size <= 0)
			return;
		consume(&stream->in, (size_t)size);
		if (msg)
			stream->handler->received(msg, stream->userdata);
	}
}

/* Takes the connection one step towards OPEN, and returns NULL or why it failed. */
static const char *establish(struct stream *stream)
{
	int error = 0;

	if (stream->state == CONNECTING) {
		getsockopt(stream->fd, SOL_SOCKET, SO_ERROR, &error, &(socklen_t){ sizeof(error) });
		error = error ?: -endpoint_local(&stream->local, stream->fd);
		if (error)
			return strerrordesc_np(error);
		stream->state = HANDSHAKING;
	}
	if (!BIO_next(stream->bio) || BIO_do_handshake(stream->bio) > 0) {
		stream->state = OPEN;
	} else if (!BIO_should_retry(stream->bio)) {
		stream->is_untrusted = tls_describe_failure(stream->bio, stream->tls_fault,
							    sizeof(stream->tls_fault));
		return stream->tls_fault;
	}
	sd_event_source_set_io_events(stream->source,
				      BIO_should_write(stream->bio) ? EPOLLOUT : EPOLLIN);
	return NULL;
}

static int on_ready(UNUSED sd_event_source *source, UNUSED int fd, UNUSED uint32_t events,
		    void *userdata)
{
	struct stream *stream = userdata;
	uint8_t data[TLS_RECORD_SIZE]; /* so OpenSSL keeps nothing that epoll would not see */

	if (stream->state != OPEN) {
		const char *fault = establish(stream);

		if (fault)
			stream->handler->ended(fault, stream->userdata);
		else if (stream->state == OPEN)
			stream->handler->connected(stream->userdata);
		return 0;
	}

	errno = 0;
	int size = BIO_read(stream->bio, data, sizeof(data));
	if (size <= 0)
		check_transfer(stream);
	else if (bytes_append(&stream->in, data, (size_t)size) < 0)
		fail(stream, "out of memory");
	else
		deliver(stream);

	flush(stream);
	if (stream->fault)
		stream->handler->ended(stream->fault, stream->userdata);
	return 0;
}

static int set_tcp_option(int fd, int name, int value)
{
	return setsockopt(fd, SOL_TCP, name, &value, sizeof(value));
}

static void set_reset_on_close(int fd, bool reset)
{
	struct linger linger = { .l_onoff = reset };

	(void)setsockopt(fd, SOL_SOCKET, SO_LINGER, &linger, sizeof(linger));
}

struct stream *stream_new(sd_event *event, int fd, const struct stream_handler *handler,
			  void *userdata)
{
	struct stream *stream = calloc(1, sizeof(*stream));

	if (!stream || !(stream->bio = BIO_new_socket(fd, BIO_CLOSE))) {
		free(stream);
		close(fd);
		return NULL;
	}
	stream->state = OPEN;
	stream->fd = fd;
	set_reset_on_close(fd, true); /* also if the relay is killed */
	stream_hand_over(stream, handler, userdata);
	if (fcntl(fd, F_SETFL, O_NONBLOCK) < 0 || set_tcp_option(fd, TCP_NODELAY, 1) < 0 ||
	    sd_event_add_io(event, &stream->source, fd, EPOLLIN, on_ready, stream) < 0) {
		stream_free(stream);
		return NULL;
	}
	return stream;
}

static int start_connecting(const struct endpoint *remote, uint16_t port)
{
	int fd = socket(remote->any.sa_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	struct endpoint from = { .any.sa_family = remote->any.sa_family };

	from.v4.sin_port = htons(port); /* where sin6_port is, too */
	if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){ 1 }, sizeof(int)) < 0 ||
	    setsockopt(fd, SOL_SOCKET, SO_KEEPALIVE, &(int){ 1 }, sizeof(int)) < 0 ||
	    set_tcp_option(fd, TCP_KEEPIDLE, KEEP_ALIVE_SECONDS) < 0 ||
	    (port && bind(fd, &from.any, remote->size) < 0) ||
	    (connect(fd, &remote->any, remote->size) < 0 && errno != EINPROGRESS)) {
		int error = -errno;

		closep(&fd);
		return error;
	}
	return fd;
}

int stream_connect(struct stream **result, sd_event *event, const struct stream_target *target,
		   const struct stream_handler *handler, void *userdata)
{
	int fd = start_connecting(target->remote, target->local_port);

	if (fd < 0 && target->local_port)
		fd = start_connecting(target->remote, 0);
	if (fd < 0)
		return fd;

	struct stream *stream = stream_new(event, fd, handler, userdata);
	BIO *filter = stream && target->tls ? tls_filter_new(target->tls, target->name) : NULL;
	if (!stream || (target->tls && !filter)) {
		stream_free(stream);
		return -ENOMEM;
	}
	if (filter)
		stream->bio = BIO_push(filter, stream->bio);
	stream->state = CONNECTING;
	stream->remote = *target->remote;
	stream_set_patient(stream, false);
	sd_event_source_set_io_events(stream->source, EPOLLOUT);
	*result = stream;
	return 0;
}

void stream_hand_over(struct stream *stream, const struct stream_handler *handler, void *userdata)
{
	stream->handler = handler;
	stream->userdata = userdata;
}

void stream_close(struct stream *stream)
{
	if (stream)
		set_reset_on_close(stream->fd, false);
	stream_free(stream);
}

void stream_free(struct stream *stream)
{
	if (!stream)
		return;
	sd_event_source_disable_unref(stream->source);
	BIO_free_all(stream->bio);
	ERR_clear_error();
	bytes_clear(&stream->in);
	bytes_clear(&stream->out);
	free(stream);
}

int stream_send(struct stream *stream, msg_t *msg)
{
	AUTO_BYTES struct bytes text = { 0 };

	int r = message_print(msg, &text);
	if (r == 0)
		send_bytes(stream, text.data, text.size);
	return r;
}

void stream_ping(struct stream *stream)
{
	send_bytes(stream, PING, strlen(PING));
}

void stream_set_patient(struct stream *stream, bool patient)
{
	set_tcp_option(stream->fd, TCP_KEEPINTVL, patient ? KEEP_ALIVE_SECONDS : PROBE_SECONDS);
	set_tcp_option(stream->fd, TCP_KEEPCNT, patient ? MAX_PROBES : PROBES);
}

struct stream_status stream_status(const struct stream *stream)
{
	struct tcp_info info = { 0 };
	int queued = 0;

	(void)ioctl(stream->fd, SIOCOUTQ, &queued);
	(void)getsockopt(stream->fd, SOL_TCP, TCP_INFO, &info, &(socklen_t){ sizeof(info) });
	return (struct stream_status){
		.local = stream->local,
		.remote = stream->remote,
		.is_untrusted = stream->is_untrusted,
		.is_unacknowledged = queued > 0 || stream->out.size > 0,
		.delivered =
			BIO_number_written(BIO_next(stream->bio) ?: stream->bio) - (uint64_t)queued,
		.retransmissions = info.tcpi_total_retrans,
		.since_acknowledgement = info.tcpi_last_ack_recv * USEC_PER_MSEC,
	};
}

bool stream_find_source(const struct endpoint *remote, struct endpoint *source)
{
	AUTO_CLOSE int fd = socket(remote->any.sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);

	return fd >= 0 && connect(fd, &remote->any, remote->size) == 0 &&
	       endpoint_local(source, fd) == 0;
}
