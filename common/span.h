/* SPDX-License-Identifier: MIT */
/* A view of someone else's bytes, read from the front without ever passing its end. */
#pragma once

#include "common/util.h"

struct span {
	const uint8_t *data;
	size_t size;
};

/* Moves size bytes from the front of rest into part. */
static inline bool span_take(struct span *rest, size_t size, struct span *part)
{
	if (size > rest->size)
		return false;
	*part = (struct span){ rest->data, size };
	*rest = (struct span){ rest->data + size, rest->size - size };
	return true;
}

static inline bool span_equal(struct span a, struct span b)
{
	return a.size == b.size && (a.size == 0 || memcmp(a.data, b.data, a.size) == 0);
}
