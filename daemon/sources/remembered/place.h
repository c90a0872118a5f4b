/* SPDX-License-Identifier: MIT */
/* A remembered place, and the text that it is stored as. docs/design.md has the format. */
#pragma once

#include "daemon/core/places.h"

#define MAX_PLACES 256
#define MAX_PLACES_PER_USER 64
#define MAX_BINDINGS 32
#define MAX_PLACE_FILE 32768

struct saved_place *place_new(uid_t owner, const char *name);
struct saved_place *place_copy(const struct saved_place *place);
void place_free(struct saved_place *place);
DEFINE_AUTO(struct saved_place *, place_free);

int place_set_content(struct saved_place *place, const struct place_content *content);
/* Returns the new one, cleared, or NULL without memory. */
struct binding *place_add_binding(struct saved_place *place);
void place_drop_binding(struct saved_place *place, struct binding *binding);
/* The oldest makes room. */
void binding_add_correction(struct binding *binding, uint64_t answer);

/* From the last to the first, so that the body may drop the current one. */
#define FOR_EACH_BINDING(item, place)                                  \
	for (struct binding *item = binding_before(place, NULL); item; \
	     item = binding_before(place, item))

static inline struct binding *binding_before(const struct saved_place *place,
					     const struct binding *binding)
{
	size_t index = binding ? (size_t)(binding - place->bindings) : place->binding_count;

	return index > 0 ? &place->bindings[index - 1] : NULL;
}

/* For free(); NULL without memory. */
char *place_to_text(const struct saved_place *place);
/* Fills in a new place, and cuts the text up. -EBADMSG if it is damaged, or of another version. */
int place_from_text(struct saved_place *place, char *text);
