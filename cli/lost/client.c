/* SPDX-License-Identifier: MIT */
#include "cli/lost/client.h"

#include "cli/json.h"
#include "cli/lost/discover.h"
#include "cli/lost/http.h"

#define MAX_REDIRECTS 5

struct trail {
	char *urls[MAX_REDIRECTS + 2];
	size_t count;
};

static void trail_clear(struct trail *trail)
{
	for (size_t i = 0; i < trail->count; i++)
		free(trail->urls[i]);
}

/* Once for each server, however many addresses a command sends. */
static int announce(const struct arguments *arguments, const char *url)
{
	static json_object *announced;

	announced = announced ?: must(json_object_new_object());
	if (view_get(announced, url))
		return 0;
	if (!is_https(url) &&
	    warn(arguments, "plain HTTP lets anyone on the way read the address") != 0)
		return EXIT_FAILURE;
	note("sending the address to %s", url);
	view_add(announced, url, json_object_new_boolean(true));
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

	return announce(arguments, url);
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
		__attribute__((cleanup(http_reply_clear))) struct http_reply reply = { 0 };
		AUTO(civic_lost_free) civic_lost *response = NULL;
		const char *url = trail.urls[trail.count - 1];

		status = http_post(arguments, url, request, &reply);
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
