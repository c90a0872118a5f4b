/* SPDX-License-Identifier: MIT */
/* Finds a LoST server and talks to it. Built only with libcurl. */
#pragma once

#include "cli/cli.h"

/*
 * Sends the request to server, a URL or a domain, and follows redirects. *last_url is the last
 * server asked, for free().
 */
int lost_ask(const struct arguments *arguments, const char *server, const char *request,
	     civic_lost **result, char **last_url);
