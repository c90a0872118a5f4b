/* SPDX-License-Identifier: MIT */
/* One POST of a LoST request (RFC 5222 §14). */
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

struct http_reply {
	struct bytes body;
	bool too_large;
	char *location; /* of a redirect, which is not followed */
};

int http_post(const struct arguments *arguments, const char *url, const char *request,
	      struct http_reply *reply);
void http_reply_clear(struct http_reply *reply);
