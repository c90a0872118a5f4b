/* SPDX-License-Identifier: MIT */
/* A LoST server's verdict on an address, as JSON and as text. */
#pragma once

#include "cli/output/view.h"

json_object *lost_result_new(const civic_address *address, const civic_options *options,
			     const civic_lost *response, const char *url);
void lost_result_print(const json_object *result);
