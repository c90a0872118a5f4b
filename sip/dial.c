/* SPDX-License-Identifier: MIT */
#include "sip/dial.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <pthread.h>
#include <resolv.h>
#include <stdatomic.h>
#include <sys/eventfd.h>

#include <openssl/err.h>
#include <openssl/x509v3.h>
#include <sofia-sip/hostdomain.h>

#include "sip/say.h"

#define STEP_SECONDS 4         /* for connecting to one address, and each read of a handshake */
#define UNACKNOWLEDGED_MS 8000 /* after which a connection counts as lost */
#define MAX_SERVERS 8

/* ---- TLS ---- */

static const char *tls_reason(void)
{
	return ERR_reason_error_string(ERR_peek_last_error()) ?: "no answer";
}

SSL_CTX *tls_context_new(const char *ca_file)
{
	/* A thread may still be dialling when the program ends. */
	OPENSSL_init_ssl(OPENSSL_INIT_NO_ATEXIT, NULL);

	SSL_CTX *tls = SSL_CTX_new(TLS_client_method());
	if (!tls || !SSL_CTX_set_min_proto_version(tls, TLS1_2_VERSION) ||
	    !(ca_file ? SSL_CTX_load_verify_locations(tls, ca_file, NULL)
		      : SSL_CTX_set_default_verify_paths(tls))) {
		say("Cannot load the authorities in %s: %s", ca_file ?: "the system", tls_reason());
		SSL_CTX_free(tls);
		return NULL;
	}
	SSL_CTX_set_verify(tls, SSL_VERIFY_PEER, NULL);
	SSL_CTX_set_options(tls, SSL_OP_NO_RENEGOTIATION);
	SSL_CTX_set_mode(tls, SSL_MODE_ENABLE_PARTIAL_WRITE | SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER);
	return tls;
}

/* RFC 5922 §7.3: the name that the user gave, never one that DNS led to. */
static bool expect_name(SSL *ssl, const char *host)
{
	if (host_is_ip_address(host))
		return X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(ssl), host);
	SSL_set_hostflags(ssl, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
	return SSL_set1_host(ssl, host) && SSL_set_tlsext_host_name(ssl, host);
}

static void note_fault(struct connection *connection, const char *what, const char *why)
{
	snprintf(connection->fault, sizeof(connection->fault), "%s%s", what, why);
}

static bool secure(struct connection *connection, SSL_CTX *tls, const char *host)
{
	BIO *filter = BIO_new_ssl(tls, true);
	SSL *ssl = NULL;

	if (filter) {
		BIO_get_ssl(filter, &ssl);
		connection->bio = BIO_push(filter, connection->bio);
	}
	if (ssl && expect_name(ssl, host) && SSL_connect(ssl) == 1)
		return true;

	long verdict = ssl ? SSL_get_verify_result(ssl) : X509_V_OK;
	if (verdict != X509_V_OK)
		note_fault(connection,
			   "its certificate was refused: ", X509_verify_cert_error_string(verdict));
	else
		note_fault(connection, "TLS failed: ", tls_reason());
	BIO_free_all(TAKE(connection->bio));
	ERR_clear_error();
	return false;
}

/* ---- TCP ---- */

static bool try_address(const struct provider *provider, SSL_CTX *tls,
			const struct sockaddr *address, socklen_t size, const struct endpoint *from,
			struct connection *connection)
{
	int fd = socket(address->sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
	struct timeval step = { .tv_sec = STEP_SECONDS };
	unsigned patience = UNACKNOWLEDGED_MS;
	struct endpoint local, remote;

	if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &step, sizeof(step)) < 0 ||
	    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &step, sizeof(step)) < 0 ||
	    setsockopt(fd, SOL_TCP, TCP_USER_TIMEOUT, &patience, sizeof(patience)) < 0 ||
	    (from && bind(fd, &from->any, from->size) < 0) || connect(fd, address, size) < 0 ||
	    endpoint_local(&local, fd) < 0 || endpoint_remote(&remote, fd) < 0 ||
	    !(connection->bio = BIO_new_socket(fd, BIO_CLOSE))) {
		note_fault(connection, "",
			   strerrordesc_np(errno == EINPROGRESS ? ETIMEDOUT : errno));
		closep(&fd);
		return false;
	}
	if (tls && !secure(connection, tls, provider->host))
		return false;
	connection->local = local;
	connection->remote = remote;
	return true;
}

/* IPv4 first: the phone's media will use the same family, and not every phone has IPv6. */
static bool try_host(const struct provider *provider, SSL_CTX *tls, const char *host,
		     const char *port, struct connection *connection)
{
	struct addrinfo hints = { .ai_socktype = SOCK_STREAM }, *found;

	int r = getaddrinfo(host, port, &hints, &found);
	if (r != 0) {
		note_fault(connection, "", gai_strerror(r));
		return false;
	}
	for (int v6 = 0; v6 <= 1; v6++)
		for (struct addrinfo *each = found; each && !connection->bio; each = each->ai_next)
			if ((each->ai_family == AF_INET6) == v6)
				try_address(provider, tls, each->ai_addr, each->ai_addrlen, NULL,
					    connection);
	freeaddrinfo(found);
	return connection->bio;
}

/* ---- DNS ---- */

struct server {
	unsigned priority, weight;
	char host[NS_MAXDNAME], port[6];
};

static int compare_servers(const void *left, const void *right)
{
	const struct server *a = left, *b = right;

	return (int)a->priority - (int)b->priority ?: (int)b->weight - (int)a->weight;
}

/* RFC 3263 §4.2, RFC 2782 */
static size_t find_servers(const struct provider *provider, struct server servers[MAX_SERVERS])
{
	char name[sizeof("_sips._tcp.") + sizeof(provider->host)];
	uint8_t answer[NS_MAXMSG];
	size_t count = 0;
	ns_msg message;
	ns_rr record;

	snprintf(name, sizeof(name), "_%s._tcp.%s", provider->tls ? "sips" : "sip", provider->host);
	int size = res_query(name, ns_c_in, ns_t_srv, answer, sizeof(answer));
	if (size < 0 || ns_initparse(answer, size, &message) < 0)
		return 0;
	for (int i = 0; count < MAX_SERVERS && ns_parserr(&message, ns_s_an, i, &record) == 0;
	     i++) {
		const uint8_t *data = ns_rr_rdata(record);
		struct server *server = &servers[count];

		if (ns_rr_type(record) != ns_t_srv || ns_rr_rdlen(record) < 7 ||
		    dn_expand(answer, answer + size, data + 6, server->host, NS_MAXDNAME) < 0)
			continue;
		server->priority = read_be16(data);
		server->weight = read_be16(data + 2);
		snprintf(server->port, sizeof(server->port), "%u", read_be16(data + 4));
		count++;
	}
	qsort(servers, count, sizeof(*servers), compare_servers);
	return count;
}

void dial_now(const struct provider *provider, SSL_CTX *tls, struct connection *connection)
{
	struct server servers[MAX_SERVERS];
	size_t count = 0;

	/* Between the same two ports, the registration and the calls that are up stay reachable. */
	connection->bio = NULL;
	if (connection->remote.size > 0 &&
	    try_address(provider, tls, &connection->remote.any, connection->remote.size,
			&connection->local, connection))
		return;

	if (!*provider->port && !host_is_ip_address(provider->host))
		count = find_servers(provider, servers);
	for (size_t i = 0; i < count; i++)
		if (try_host(provider, tls, servers[i].host, servers[i].port, connection))
			return;
	if (count == 0)
		try_host(provider, tls, provider->host,
			 *provider->port ? provider->port : (provider->tls ? "5061" : "5060"),
			 connection);
}

/* ---- In a thread, since the resolver blocks ---- */

struct dial {
	atomic_uint owners; /* the thread and the loop */
	struct provider provider;
	SSL_CTX *tls;
	struct connection connection;
	int finished;
	sd_event_source *source;
	dial_done *done;
	void *userdata;
};

static void release(struct dial *dial)
{
	if (atomic_fetch_sub(&dial->owners, 1) > 1)
		return;
	BIO_free_all(dial->connection.bio);
	SSL_CTX_free(dial->tls);
	closep(&dial->finished);
	free(dial);
}

static void *run(void *userdata)
{
	struct dial *dial = userdata;

	dial_now(&dial->provider, dial->tls, &dial->connection);
	eventfd_write(dial->finished, 1);
	release(dial);
	return NULL;
}

static int on_finished(UNUSED sd_event_source *source, UNUSED int fd, UNUSED uint32_t events,
		       void *userdata)
{
	struct dial *dial = userdata;

	dial->done(&dial->connection, dial->userdata);
	dial->connection.bio = NULL;
	dial_cancel(dial);
	return 0;
}

struct dial *dial_start(sd_event *event, const struct provider *provider, SSL_CTX *tls,
			const struct connection *last, dial_done *done, void *userdata)
{
	struct dial *dial = malloc(sizeof(*dial));
	pthread_t thread;

	if (!dial)
		return NULL;
	*dial = (struct dial){ .owners = 2,
			       .provider = *provider,
			       .tls = tls,
			       .connection = { .local = last->local, .remote = last->remote },
			       .finished = eventfd(0, EFD_CLOEXEC),
			       .done = done,
			       .userdata = userdata };
	if (tls)
		SSL_CTX_up_ref(tls);
	if (sd_event_add_io(event, &dial->source, dial->finished, EPOLLIN, on_finished, dial) < 0 ||
	    pthread_create(&thread, NULL, run, dial) != 0) {
		dial->owners = 1;
		dial_cancel(dial);
		return NULL;
	}
	pthread_detach(thread);
	return dial;
}

void dial_cancel(struct dial *dial)
{
	if (!dial)
		return;
	sd_event_source_disable_unref(dial->source);
	release(dial);
}
