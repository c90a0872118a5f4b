/* SPDX-License-Identifier: MIT */
#include "common/domain.h"

#define MAX_LABEL 63
#define MAX_DOMAIN 254

static bool is_label_character(int c)
{
	return is_letter(c) || is_digit(c) || c == '-' || c == '_';
}

/* RFC 5223 §3: exactly one name, ending in the root label, without compression. */
static bool are_labels(const struct bytes *name)
{
	size_t at = 0;

	while (at < name->size && name->data[at] != 0) {
		size_t end = at + 1 + name->data[at];

		if (end >= name->size)
			return false;
		for (at++; at < end; at++)
			if (!is_label_character(name->data[at]))
				return false;
	}
	return at > 0 && at + 1 == name->size;
}

void domain_from_labels(struct bytes *name)
{
	if (!name->data)
		return;
	if (!are_labels(name)) {
		name->data[0] = 0;
		name->size = 0;
		return;
	}

	for (size_t at = 0, length; (length = name->data[at]) != 0; at += length + 1)
		name->data[at] = '.';
	memmove(name->data, name->data + 1, name->size - 1);
	name->size -= 2;
}

bool is_domain(const char *text)
{
	size_t label = 0;

	if (!*text || strlen(text) > MAX_DOMAIN)
		return false;
	for (; *text; text++) {
		if (*text == '.' && label > 0)
			label = 0;
		else if (!is_label_character(*text) || ++label > MAX_LABEL)
			return false;
	}
	return true;
}
