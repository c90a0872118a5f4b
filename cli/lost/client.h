/* SPDX-License-Identifier: MIT */
/* Finds a LoST server and talks to it. Built only with libcurl. */
#pragma once

#include "cli/cli.h"

static inline bool is_https(const char *url)
{
	return strncasecmp(url, "https://", 8) == 0;
}

static inline bool is_http(const char *url)
{
	return strncasecmp(url, "http://", 7) == 0;
}

/* U-NAPTR (RFC 4848), through the system resolver. *url is for free(). */
int lost_discover(const char *domain, bool https_only, char **url);

/*
 * Sends the request to server, a URL or a domain, and follows redirects. *last_url is the last
 * server asked, for free().
 */
int lost_ask(const struct arguments *arguments, const char *server, const char *request,
	     civic_lost **result, char **last_url);
