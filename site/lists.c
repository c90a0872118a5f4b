/* SPDX-License-Identifier: MIT */
#include "site/lists.h"

#include <strings.h>

#include "site/mac.h"
#include "site/ports.h"
#include "site/subnet.h"

#define SEPARATORS ",;|"

static char *copy(char text[CELL_SIZE], const char *start, const char *end)
{
	size_t length = (size_t)(end - start);

	*(char *)mempcpy(text, start, length < CELL_SIZE ? length : CELL_SIZE - 1) = '\0';
	return text;
}

static bool is_item(enum site_field field, const char *word)
{
	char mac[MAC_TEXT_SIZE];
	struct subnet subnet;

	if (field == FIELD_BSSID)
		return mac_parse_pattern(word, mac);
	if (field == FIELD_SUBNET) /* and not a netmask */
		return subnet_parse(&subnet, word) ||
		       (subnet_parse_address(&subnet, word) && !after_prefix(word, "255."));
	return is_digit(word[strlen(word) - 1]) || word[strlen(word) - 1] == '*';
}

/* The lines of a cell arrive with spaces between them. But "Gi 1/0/7" is one port. */
static bool words_are_items(enum site_field field, const char *start, const char *end)
{
	char word[CELL_SIZE], mac[MAC_TEXT_SIZE];

	if (!memchr(start, ' ', (size_t)(end - start)) || mac_parse(copy(word, start, end), mac))
		return false;
	for (const char *stop; start < end; start = stop + 1) {
		stop = memchr(start, ' ', (size_t)(end - start)) ?: end;
		if (stop > start && !is_item(field, copy(word, start, stop)))
			return false;
	}
	return true;
}

/* A port's name may hold a separator itself: "a,b", or "Unit 1, Port 7". */
static bool is_list_of_ports(struct list_cursor cursor)
{
	const char *cell = cursor.rest, *item;
	size_t word = strcspn(cell, " 0123456789");
	bool has_number = false;

	while ((item = list_next(&cursor))) {
		if (cell[word] == ' ' && strncasecmp(item, cell, word) != 0)
			return false;
		has_number |= is_item(FIELD_PORT, item);
	}
	return has_number;
}

void list_begin(struct list_cursor *cursor, enum site_field field, const char *cell)
{
	size_t length = strlen(cell);
	bool is_guarded = length > 3 && after_prefix(cell, "=\"") && cell[length - 1] == '"';

	cursor->field = field;
	cursor->rest = cursor->words_end = is_guarded ? cell + 2 : cell;
	cursor->end = cell + length - is_guarded;
	cursor->separators = SEPARATORS;
	*cursor->last = '\0';
	if (field == FIELD_PORT && strpbrk(cell, SEPARATORS) && !is_list_of_ports(*cursor))
		cursor->separators = "";
}

const char *list_next(struct list_cursor *cursor)
{
	const char *start = cursor->rest;

	while (*start && (*start == ' ' || strchr(cursor->separators, *start)))
		start++;
	if (start >= cursor->end)
		return NULL;

	const char *end = start + strcspn(start, cursor->separators);
	cursor->rest = end = end < cursor->end ? end : cursor->end;
	end -= end[-1] == ' ';
	if (start >= cursor->words_end && words_are_items(cursor->field, start, end))
		cursor->words_end = end;
	if (start < cursor->words_end)
		cursor->rest = end = memchr(start, ' ', (size_t)(end - start)) ?: end;

	char item[CELL_SIZE];
	size_t stem = 0;
	copy(item, start, end);
	/* "Gi1/0/1,3,5-7": a bare number or range goes on from the port before it. */
	if (cursor->field == FIELD_PORT && !item[strspn(item, "0123456789-")])
		stem = port_stem(cursor->last);
	snprintf(cursor->last + stem, CELL_SIZE - stem, "%.*s", (int)(CELL_SIZE - stem - 1), item);
	return cursor->last;
}
