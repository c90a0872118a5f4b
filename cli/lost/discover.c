/* SPDX-License-Identifier: MIT */
#include "cli/lost/discover.h"

#include <arpa/nameser.h>
#include <netdb.h>
#include <resolv.h>

#include "cli/lost/http.h"
#include "common/domain.h"

#define MAX_LOOKUPS 8
#define MAX_RECORDS 32
#define STRING_SIZE 256

/* RFC 3403 §4.1 */
struct naptr {
	uint32_t rank; /* order, then preference */
	char flags[STRING_SIZE], service[STRING_SIZE], regexp[STRING_SIZE];
	char replacement[NS_MAXDNAME];
};

struct discovery {
	bool https_only, saw_http;
	unsigned lookups;
	int resolver_error;
};

static bool read_string(const uint8_t **at, const uint8_t *end, char text[STRING_SIZE])
{
	if (*at >= end || **at >= end - *at)
		return false;

	size_t length = *(*at)++;
	memcpy(text, *at, length);
	text[length] = '\0';
	*at += length;
	return strlen(text) == length;
}

static bool read_naptr(const ns_msg *message, const ns_rr *record, struct naptr *naptr)
{
	const uint8_t *at = ns_rr_rdata(*record), *end = at + ns_rr_rdlen(*record);

	if (ns_rr_type(*record) != ns_t_naptr || end - at < 4)
		return false;
	naptr->rank = read_be32(at);
	at += 4;
	return read_string(&at, end, naptr->flags) && read_string(&at, end, naptr->service) &&
	       read_string(&at, end, naptr->regexp) &&
	       dn_expand(ns_msg_base(*message), ns_msg_end(*message), at, naptr->replacement,
			 sizeof(naptr->replacement)) >= 0;
}

static int compare_rank(const void *left, const void *right)
{
	const struct naptr *a = left, *b = right;

	return a->rank < b->rank ? -1 : a->rank > b->rank;
}

static size_t look_up(struct discovery *discovery, const char *domain, struct naptr *records)
{
	AUTO_FREE uint8_t *answer = must(malloc(NS_MAXMSG));
	size_t count = 0;
	ns_msg message;
	ns_rr record;

	int size = res_query(domain, ns_c_in, ns_t_naptr, answer, NS_MAXMSG);
	if (size < 0)
		discovery->resolver_error = h_errno;
	if (size < 0 || size > NS_MAXMSG || ns_initparse(answer, size, &message) < 0)
		return 0;

	for (int i = 0; i < ns_msg_count(message, ns_s_an) && count < MAX_RECORDS; i++)
		if (ns_parserr(&message, ns_s_an, i, &record) == 0 &&
		    read_naptr(&message, &record, &records[count]))
			count++;
	qsort(records, count, sizeof(*records), compare_rank);
	return count;
}

/* RFC 4848 §2.2: the expression is always "!.*!URI!", and is never run. */
static char *terminal_url(struct discovery *discovery, const struct naptr *naptr)
{
	const char *url = after_prefix(naptr->regexp, "!.*!");

	if (!url)
		url = after_prefix(naptr->regexp, "!^.*$!");
	if (is_empty(url) || url[strlen(url) - 1] != '!')
		return NULL;

	bool plain = is_http(url);
	discovery->saw_http = discovery->saw_http || plain;
	if (!is_https(url) && (!plain || discovery->https_only))
		return NULL;
	return must(strndup(url, strlen(url) - 1));
}

static char *resolve(struct discovery *discovery, const char *domain)
{
	AUTO_FREE struct naptr *records = must(calloc(MAX_RECORDS, sizeof(*records)));
	size_t count = discovery->lookups++ < MAX_LOOKUPS ? look_up(discovery, domain, records) : 0;
	char *url = NULL;

	for (const struct naptr *naptr = records; !url && naptr < records + count; naptr++) {
		bool is_lost = strncasecmp(naptr->service, "LoST:", 5) == 0; /* RFC 5222 §4 */

		if (is_lost && strcasecmp(naptr->flags, "u") == 0)
			url = terminal_url(discovery, naptr);
		else if ((is_lost || !*naptr->service) && !*naptr->flags &&
			 is_domain(naptr->replacement))
			url = resolve(discovery, naptr->replacement);
	}
	return url;
}

int lost_discover(const char *domain, bool https_only, char **url)
{
	struct discovery discovery = { .https_only = https_only };

	if (!is_domain(domain))
		return fail(EXIT_FAILURE, "\"%s\" is neither an HTTP(S) URL nor a domain name",
			    domain);

	*url = resolve(&discovery, domain);
	if (*url)
		return 0;
	if (discovery.saw_http)
		return fail(EXIT_FAILURE,
			    "%s offers LoST only over plain HTTP, and HTTPS is required", domain);
	if (discovery.lookups > MAX_LOOKUPS)
		return fail(EXIT_FAILURE,
			    "the NAPTR records of %s form a loop, or too long a chain", domain);
	return fail(EXIT_FAILURE, "no NAPTR record leads from %s to a LoST server%s%s", domain,
		    discovery.resolver_error ? ": " : "",
		    discovery.resolver_error ? hstrerror(discovery.resolver_error) : "");
}
