/* SPDX-License-Identifier: MIT */
#include "sip/stream.h"

#include <errno.h>
#include <fcntl.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <openssl/err.h>

#define MAX_UNSENT (8 * MAX_MESSAGE_SIZE)
#define TLS_RECORD_SIZE 16384

/* RFC 5626 §4.4.1 */
#define PING "\r\n\r\n"
#define PONG "\r\n"

struct stream {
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

		if (after_prefix((char *)stream->in.data, PING))
			send_bytes(stream, PONG, strlen(PONG));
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

static int on_ready(UNUSED sd_event_source *source, UNUSED int fd, UNUSED uint32_t events,
		    void *userdata)
{
	struct stream *stream = userdata;
	uint8_t data[TLS_RECORD_SIZE]; /* so OpenSSL keeps nothing that epoll would not see */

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

struct stream *stream_new(sd_event *event, BIO *bio, const struct stream_handler *handler,
			  void *userdata)
{
	struct stream *stream = malloc(sizeof(*stream));

	if (!stream) {
		BIO_free_all(bio);
		return NULL;
	}
	*stream = (struct stream){ .bio = bio, .handler = handler, .userdata = userdata };
	if (BIO_get_fd(bio, &stream->fd) < 0 || fcntl(stream->fd, F_SETFL, O_NONBLOCK) < 0 ||
	    setsockopt(stream->fd, SOL_TCP, TCP_NODELAY, &(int){ 1 }, sizeof(int)) < 0 ||
	    sd_event_add_io(event, &stream->source, stream->fd, EPOLLIN, on_ready, stream) < 0) {
		stream_free(stream);
		return NULL;
	}
	return stream;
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

void stream_abandon(struct stream *stream)
{
	struct linger none = { .l_onoff = 1 };

	(void)setsockopt(stream->fd, SOL_SOCKET, SO_LINGER, &none, sizeof(none));
}
