/* SPDX-License-Identifier: MIT */
/* LoST over HTTP (RFC 5222 §14). */
#include "cli/lost/client.h"

#include <curl/curl.h>

#define MAX_REDIRECTS 5

DEFINE_AUTO(CURL *, curl_easy_cleanup);
DEFINE_AUTO(struct curl_slist *, curl_slist_free_all);

struct reply {
	struct bytes body;
	bool too_large;
	char *location; /* of an HTTP redirect */
};

struct trail {
	char *urls[MAX_REDIRECTS + 2];
	size_t count;
};

static void reply_clear(struct reply *reply)
{
	bytes_clear(&reply->body);
	free(reply->location);
}

static void trail_clear(struct trail *trail)
{
	for (size_t i = 0; i < trail->count; i++)
		free(trail->urls[i]);
}

static size_t on_data(char *data, size_t size, size_t count, void *userdata)
{
	struct reply *reply = userdata;

	reply->too_large = reply->body.size + size * count > CIVIC_MAX_XML;
	return reply->too_large || bytes_append(&reply->body, data, size * count) < 0
		       ? 0
		       : size * count;
}

static int transfer_failed(const struct arguments *arguments, const char *url, CURLcode code,
			   const char *detail, const struct reply *reply)
{
	if (reply->too_large || code == CURLE_FILESIZE_EXCEEDED)
		return fail(EXIT_FAILURE, "%s: the reply is too large; the limit is 1 MiB", url);
	if (code == CURLE_OPERATION_TIMEDOUT)
		return fail(EXIT_FAILURE, "%s: timed out after %u s", url, arguments->timeout);
	if (code == CURLE_PEER_FAILED_VERIFICATION)
		return fail(EXIT_FAILURE,
			    "%s: its certificate is not trusted, so nothing was sent: %s", url,
			    detail);
	return fail(EXIT_FAILURE, "%s: %s", url, *detail ? detail : curl_easy_strerror(code));
}

static int post(const struct arguments *arguments, const char *url, const char *request,
		struct reply *reply)
{
	AUTO(curl_slist_free_all) struct curl_slist *headers = NULL;
	AUTO(curl_easy_cleanup) CURL *curl = must(curl_easy_init());
	char detail[CURL_ERROR_SIZE] = "", *location = NULL;
	long status = 0;

	headers = must(
		curl_slist_append(headers, "Content-Type: application/lost+xml;charset=utf-8"));
	headers = must(curl_slist_append(headers, "Accept: application/lost+xml"));
	headers = must(curl_slist_append(headers, "Cache-Control: no-cache"));
	headers = must(curl_slist_append(headers, "Expect:"));

	/* libcurl follows no redirect by default; each comes back to be judged in next_hop(). */
	CURLcode code = curl_easy_setopt(curl, CURLOPT_URL, url);
	curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, detail);
	curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
	curl_easy_setopt(curl, CURLOPT_POSTFIELDS, request);
	curl_easy_setopt(curl, CURLOPT_TIMEOUT, (long)arguments->timeout);
	curl_easy_setopt(curl, CURLOPT_MAXFILESIZE, (long)CIVIC_MAX_XML);
	curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, on_data);
	curl_easy_setopt(curl, CURLOPT_WRITEDATA, reply);
	if (code == CURLE_OK && arguments->ca_file) {
		code = curl_easy_setopt(curl, CURLOPT_CAINFO, arguments->ca_file);
		curl_easy_setopt(curl, CURLOPT_CAPATH, NULL);
	}
	if (code == CURLE_OK)
		code = curl_easy_perform(curl);
	if (code != CURLE_OK)
		return transfer_failed(arguments, url, code, detail, reply);

	curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
	curl_easy_getinfo(curl, CURLINFO_REDIRECT_URL, &location);
	if (status / 100 == 3 && location)
		reply->location = must(strdup(location));
	else if (status / 100 != 2)
		return fail(EXIT_FAILURE, "%s: the server answered with HTTP status %ld", url,
			    status);
	return 0;
}

/* Adds a server to the trail, if it may be told. */
static int next_hop(const struct arguments *arguments, struct trail *trail, const char *server)
{
	const char *previous = trail->count > 0 ? trail->urls[trail->count - 1] : NULL;
	char *url = NULL;

	/* Whoever answers for a name in the DNS must at least hold a certificate. */
	if (strchr(server, ':'))
		url = must(strdup(server));
	else if (lost_discover(server, !previous || is_https(previous), &url) != 0)
		return EXIT_FAILURE;
	trail->urls[trail->count++] = url;

	if (!is_https(url) && !is_http(url))
		return fail(EXIT_FAILURE, "%s: the scheme must be https or http", url);
	if (previous && is_https(previous) && !is_https(url))
		return fail(EXIT_FAILURE,
			    "refusing the redirect to %s: a downgrade from HTTPS to HTTP", url);
	for (size_t i = 0; i + 1 < trail->count; i++)
		if (streq(trail->urls[i], url))
			return fail(EXIT_FAILURE, "redirect loop: %s was asked already", url);
	if (trail->count > MAX_REDIRECTS + 1)
		return fail(EXIT_FAILURE, "giving up after %d redirects", MAX_REDIRECTS);

	if (!is_https(url) &&
	    warn(arguments, "plain HTTP lets anyone on the way read the address") != 0)
		return EXIT_FAILURE;
	note("sending the address to %s", url);
	return 0;
}

static int read_response(const struct arguments *arguments, const char *url,
			 const struct bytes *body, civic_lost **response)
{
	AUTO(civic_report_free) civic_report *report = must(civic_report_new());
	AUTO_FREE char *source = text_of("the reply from %s", url);

	int r = civic_lost_read(response, (const char *)body->data, body->size, report);
	return finish_report(arguments, report, r, source);
}

int lost_ask(const struct arguments *arguments, const char *server, const char *request,
	     civic_lost **result, char **last_url)
{
	__attribute__((cleanup(trail_clear))) struct trail trail = { .count = 0 };

	int status = next_hop(arguments, &trail, server);
	while (status == 0) {
		__attribute__((cleanup(reply_clear))) struct reply reply = { 0 };
		AUTO(civic_lost_free) civic_lost *response = NULL;
		const char *url = trail.urls[trail.count - 1];

		status = post(arguments, url, request, &reply);
		if (status == 0 && !reply.location)
			status = read_response(arguments, url, &reply.body, &response);
		if (status != 0)
			break;

		const char *elsewhere =
			reply.location ? reply.location : civic_lost_redirect(response);
		if (!elsewhere) {
			*result = TAKE(response);
			*last_url = must(strdup(url));
			break;
		}
		status = next_hop(arguments, &trail, elsewhere);
	}
	return status;
}
