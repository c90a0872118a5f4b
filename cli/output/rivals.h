/* SPDX-License-Identifier: MIT */
/* Options in the server's own configuration that compete with the table's. */
#pragma once

#include "cli/output/plan.h"

struct base_option {
	unsigned code;
	const char *value; /* as it is written */
	bool is_global;    /* and so yields to every option of the export */
	const char *where; /* for a message */
};

/* Whether options of this code hold an address or coordinates, in the plan's family. */
bool is_location_code(const struct plan *plan, unsigned code);

/* Call it between plan_subnets() and the first rule that is written. */
void plan_check_option(struct plan *plan, const struct base_option *option);
/* For a declaration that gives the code of the coordinates a type of the site's own. */
void plan_withhold_coordinates(struct plan *plan, const char *where);
