/* SPDX-License-Identifier: MIT */
/* Reads Kea's configuration for its subnets, and names the options that compete with the table's.
 */
#pragma once

#include "cli/output/subnets.h"

/* Three lists of one length. The subnets of a shared network follow each other. */
struct kea_subnets {
	struct link_subnet *subnets;
	json_object **scopes;
	json_object **networks; /* NULL for a subnet outside any */
	size_t count;
};

/* With the files that it includes. Returns NULL after an error, having said why. */
json_object *kea_base_parse(struct base *base);

/* server is the Dhcp4 or Dhcp6 object, from which all borrows. */
void kea_base_read(struct kea_subnets *all, struct plan *plan, json_object *server);
void kea_subnets_clear(struct kea_subnets *all);
