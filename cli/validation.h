/* SPDX-License-Identifier: MIT */
/* What validate and site validate share. */
#pragma once

#include "cli/command.h"

extern const struct command_option option_ca_file, option_server, option_service, option_timeout;

#ifdef HAVE_LIBCURL

/* From the options, the settings or DHCP. *server is for free(). */
int find_lost_server(const struct arguments *arguments, char **server);
/* *request is for free(). */
int make_lost_request(const struct arguments *arguments, const civic_address *address,
		      char **request);

#else

static inline int cannot_validate(void)
{
	return fail(EXIT_FAILURE,
		    "this civicctl was built without libcurl, so it cannot ask a LoST server");
}

#endif
