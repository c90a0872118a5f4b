/* SPDX-License-Identifier: MIT */
/* The address model. Whatever gets into it can be written as schema-valid XML. */
#pragma once

#include <libxml/hash.h>

#include "lib/language.h"
#include "lib/registry.h"

#define MAX_VALUE 255 /* RFC 4776 §3.3 */

/* The name under which an unknown CAtype is kept, in CIVIC_NS_EXT. */
#define UNKNOWN_NAME "EXT"

struct civic_element {
	uint8_t catype;
	const civic_kind *kind;
	const char *ns, *name, *language, *value;
	size_t language_index; /* 0 for PLC, which belongs to every language */
	size_t key;            /* the same for an element's renditions in all languages */
	size_t ns_index;       /* extensions only: namespaces are numbered as they come */
	char strings[];
};

struct language {
	uint64_t base_catypes; /* a bit for each that this language has */
	char tag[];
};

struct civic_address {
	uint8_t what;
	char country[3];
	civic_element **elements;
	size_t element_count;
	struct language **languages;
	size_t language_count;
	size_t extension_keys, namespace_count;
	const civic_element *place_type;
	xmlHashTable *numbers; /* of languages, keys and namespaces */
};

/* An element to add. Its text is clean and its language is a tag or "". */
struct draft {
	uint8_t catype;
	const char *ns, *name, *language, *value;
};

static inline bool element_is_base(const civic_element *element)
{
	return element->key < BASE_KINDS;
}

static inline bool element_is_unknown(const civic_element *element)
{
	return !element_is_base(element) && element->catype != CIVIC_CATYPE_EXTENSION;
}

int address_new(civic_address **address, const char *country, const struct origin *origin);
int address_add_language(civic_address *address, const char *tag, size_t *index);
/* Leaves out an empty base element, and a repeated one with a warning. */
int address_add(civic_address *address, const struct draft *draft, const struct origin *origin);

/* *fault is why this cannot name an extension, or NULL if it can. Gives 0 or -ENOMEM. */
int extension_check(const char *ns, const char *name, const char **fault);
/* Refuses an element that does not fit one TLV. */
int draft_check_size(const struct draft *draft, const struct origin *origin);
