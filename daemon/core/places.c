/* SPDX-License-Identifier: MIT */
#include "daemon/core/places.h"

const char *scope_name(enum scope scope)
{
	static const char *const names[SCOPES] = { "stay", "attachment", "gateway" };

	return names[scope];
}

const char *state_name(enum state state)
{
	static const char *const names[] = { "offline", "asking", "unknown-network", "confirm",
					     "located" };

	return names[state];
}

void place_content_clear(struct place_content *content)
{
	bytes_clear(&content->address);
	bytes_clear(&content->coordinates);
}

bool place_has_content(const struct place_content *content)
{
	return content->address.size > 0 || content->coordinates.size > 0;
}
