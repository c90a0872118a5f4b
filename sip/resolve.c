/* SPDX-License-Identifier: MIT */
#include "sip/resolve.h"

#include <netdb.h>
#include <pthread.h>
#include <resolv.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/eventfd.h>

#include <sofia-sip/hostdomain.h>

#define MAX_TARGETS 8

struct target {
	unsigned priority, weight;
	char host[NS_MAXDNAME], port[6];
};

static int compare_targets(const void *left, const void *right)
{
	const struct target *a = left, *b = right;

	return (int)a->priority - (int)b->priority ?: (int)b->weight - (int)a->weight;
}

/* RFC 2782 */
static size_t find_targets(const struct provider *provider, struct target targets[MAX_TARGETS])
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
	for (int i = 0; count < MAX_TARGETS && ns_parserr(&message, ns_s_an, i, &record) == 0;
	     i++) {
		const uint8_t *data = ns_rr_rdata(record);
		struct target *target = &targets[count];

		if (ns_rr_type(record) != ns_t_srv || ns_rr_rdlen(record) < 7 ||
		    dn_expand(answer, answer + size, data + 6, target->host, NS_MAXDNAME) < 0)
			continue;
		target->priority = read_be16(data);
		target->weight = read_be16(data + 2);
		snprintf(target->port, sizeof(target->port), "%u", read_be16(data + 4));
		count++;
	}
	qsort(targets, count, sizeof(*targets), compare_targets);
	return count;
}

/* IPv4 first: the phone's media will use the same family, and not every phone has IPv6. */
static int add_addresses(struct servers *servers, const char *host, const char *port)
{
	struct addrinfo hints = { .ai_socktype = SOCK_STREAM }, *found;
	struct endpoint address;

	int r = getaddrinfo(host, port, &hints, &found);
	if (r != 0)
		return r;
	for (int v6 = 0; v6 <= 1; v6++)
		for (struct addrinfo *each = found; each; each = each->ai_next)
			if ((each->ai_family == AF_INET6) == v6 &&
			    endpoint_set(&address, each->ai_addr, each->ai_addrlen))
				servers_add(servers, &address);
	freeaddrinfo(found);
	return 0;
}

const char *resolve_now(const struct provider *provider, struct servers *servers)
{
	const char *usual_port = provider->tls ? "5061" : "5060";
	struct target targets[MAX_TARGETS];
	size_t count = 0;
	int r = 0;

	servers->count = 0;
	if (!*provider->port && !host_is_ip_address(provider->host))
		count = find_targets(provider, targets);
	for (size_t i = 0; i < count; i++)
		r = add_addresses(servers, targets[i].host, targets[i].port);
	if (count == 0)
		r = add_addresses(servers, provider->host,
				  *provider->port ? provider->port : usual_port);
	return servers->count > 0 ? NULL : gai_strerror(r ?: EAI_NONAME);
}

/* ---- In a thread, since the resolver blocks ---- */

struct resolution {
	atomic_uint owners; /* the thread and the loop */
	struct provider provider;
	struct servers servers;
	const char *fault;
	int finished;
	sd_event_source *source;
	resolve_done *done;
	void *userdata;
};

static void release(struct resolution *resolution)
{
	if (atomic_fetch_sub(&resolution->owners, 1) > 1)
		return;
	closep(&resolution->finished);
	free(resolution);
}

static void *run(void *userdata)
{
	struct resolution *resolution = userdata;

	resolution->fault = resolve_now(&resolution->provider, &resolution->servers);
	eventfd_write(resolution->finished, 1);
	release(resolution);
	return NULL;
}

static int on_finished(UNUSED sd_event_source *source, UNUSED int fd, UNUSED uint32_t events,
		       void *userdata)
{
	struct resolution *resolution = userdata;

	resolution->done(&resolution->servers, resolution->fault, resolution->userdata);
	resolve_cancel(resolution);
	return 0;
}

struct resolution *resolve_start(sd_event *event, const struct provider *provider,
				 resolve_done *done, void *userdata)
{
	struct resolution *resolution = malloc(sizeof(*resolution));
	pthread_t thread;

	if (!resolution)
		return NULL;
	*resolution = (struct resolution){ .owners = 2,
					   .provider = *provider,
					   .finished = eventfd(0, EFD_CLOEXEC),
					   .done = done,
					   .userdata = userdata };
	if (sd_event_add_io(event, &resolution->source, resolution->finished, EPOLLIN, on_finished,
			    resolution) < 0 ||
	    pthread_create(&thread, NULL, run, resolution) != 0) {
		resolution->owners = 1;
		resolve_cancel(resolution);
		return NULL;
	}
	pthread_detach(thread);
	return resolution;
}

void resolve_cancel(struct resolution *resolution)
{
	if (!resolution)
		return;
	sd_event_source_disable_unref(resolution->source);
	release(resolution);
}
