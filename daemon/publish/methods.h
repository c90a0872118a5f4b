/* SPDX-License-Identifier: MIT */
/* What each method answers, once its caller is authorised. */
#pragma once

#include "daemon/core/current.h"
#include "daemon/publish/request.h"

/* Appends the result to reply. */
typedef int method_fn(struct current *current, const struct request *request, sd_bus_message *reply,
		      sd_bus_error *error);

method_fn method_get_pidf_lo, method_get_civic_address, method_get_location, method_list_locations,
	method_list_links, method_refresh;
