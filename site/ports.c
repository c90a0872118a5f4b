/* SPDX-License-Identifier: MIT */
#include "site/ports.h"

#include <stdio.h>
#include <strings.h>

#include "site/mac.h"

#define MAX_DIGITS 6
#define MAX_RANGE 4096
#define MAX_TYPE 62 /* abbreviates() has a bit for each position */

struct part {
	const char *text;
	size_t length;
};

/* "Gi 1/0/7" has the type "Gi", the path "1/0/" and the number 7. */
struct port {
	struct part type, path, number;
	unsigned first, last;
	bool has_star;
};

static bool same(struct part a, struct part b)
{
	return a.length == b.length && strncasecmp(a.text, b.text, a.length) == 0;
}

static bool is_gap(char c)
{
	return c == ' ' || c == '-';
}

static struct port parse_name(const char *text, size_t length)
{
	struct port port = { .type.text = text, .has_star = length > 0 && text[length - 1] == '*' };
	size_t start = 0, end = length -= port.has_star;

	while (start < length && (is_letter(text[start]) || is_gap(text[start])))
		start++;
	if (start < length ? !is_digit(text[start]) : !port.has_star)
		start = 0;
	for (port.type.length = start; port.type.length > 0 && is_gap(text[port.type.length - 1]);)
		port.type.length--;

	while (!port.has_star && end > start && is_digit(text[end - 1]))
		end--;
	if (length - end > MAX_DIGITS)
		end = length;
	port.path = (struct part){ text + start, end - start };
	port.number = (struct part){ text + end, length - end };
	for (size_t i = end; i < length; i++)
		port.first = port.last = 10 * port.first + (unsigned)(text[i] - '0');
	return port;
}

/* Junos names a port by its logical unit 0. */
static struct port parse_single(const char *name)
{
	size_t length = strlen(name);
	bool has_unit = length > 2 && streq(name + length - 2, ".0") && strchr(name, '/');

	return parse_name(name, has_unit ? length - 2 : length);
}

/* Returns the length of a dash with the spaces around it, or 0. */
static size_t dash_at(const char *text)
{
	const char *dash = text + (*text == ' ');
	const char *rest = after_prefix(dash, "-") ?: after_prefix(dash, "\u2013");

	return rest ? (size_t)(rest - text) + (*rest == ' ') : 0;
}

/* A range ends in a bare number, or repeats the name's path, with or without its type. */
static struct port parse_pattern(const char *text)
{
	size_t length = strlen(text);

	for (size_t at = 1; at < length; at++) {
		size_t dash = is_digit(text[at - 1]) ? dash_at(text + at) : 0;

		if (dash == 0)
			continue;

		struct port from = parse_name(text, at);
		struct port to = parse_name(text + at + dash, length - at - dash);
		if (from.number.length > 0 && to.first > from.first &&
		    to.first - from.first < MAX_RANGE &&
		    (to.type.length == 0 || same(from.type, to.type)) &&
		    (to.type.length + to.path.length == 0 || same(from.path, to.path))) {
			from.last = to.first;
			return from;
		}
	}
	return parse_single(text);
}

size_t port_count(const char *pattern)
{
	struct port port = parse_pattern(pattern);

	return port.has_star ? SIZE_MAX : port.last - port.first + 1;
}

char *port_name_at(const char *pattern, size_t index, char name[PORT_NAME_SIZE])
{
	struct port port = parse_pattern(pattern);

	if (port.first == port.last)
		snprintf(name, PORT_NAME_SIZE, "%s", pattern);
	else
		snprintf(name, PORT_NAME_SIZE, "%.*s%0*zu", (int)(port.number.text - pattern),
			 pattern, (int)port.number.length, port.first + index);
	return name;
}

size_t port_stem(const char *pattern)
{
	struct port port = parse_pattern(pattern);

	return port.number.length > 0 ? (size_t)(port.number.text - pattern) : 0;
}

static size_t next_word(struct part type, size_t at)
{
	while (++at < type.length && !is_gap(type.text[at]))
		if (type.text[at] != to_lower(type.text[at]))
			return at;
	return at < type.length ? at + 1 : at;
}

/*
 * An abbreviation is the beginnings of the first words, which capitals set apart. What follows a
 * dash cannot be left out: sfp1 and sfp-sfpplus1 are two ports of one switch.
 */
static bool abbreviates(struct part brief, struct part full)
{
	uint64_t positions = 1; /* in full, at which the next letter may stand */

	if (full.length > MAX_TYPE)
		return false;
	for (size_t i = 0; i < brief.length && positions; i++) {
		uint64_t next = 0;

		for (size_t at = 0; at < full.length; at++)
			if ((positions >> at & 1) &&
			    to_lower(full.text[at]) == to_lower(brief.text[i]))
				next |= UINT64_C(1) << (at + 1) | UINT64_C(1)
									  << next_word(full, at);
		positions = next;
	}

	size_t last_part = full.length;
	while (last_part > 0 && !is_gap(full.text[last_part - 1]))
		last_part--;
	return positions >> (last_part + 1) != 0;
}

/* One letter is an abbreviation in g1/0/7, but in A1 it is a module. */
static bool same_type(const struct port *a, const struct port *b)
{
	struct part brief = a->type.length < b->type.length ? a->type : b->type;
	struct part full = a->type.length < b->type.length ? b->type : a->type;

	return same(brief, full) ||
	       (brief.length >= (a->path.length > 0 ? 1 : 2) && abbreviates(brief, full));
}

static unsigned width_of_star(const char *pattern, const struct port *row, const char *name,
			      const struct port *seen)
{
	char mac[MAC_TEXT_SIZE];

	if (mac_parse(name, mac) && !strchr(pattern, ':'))
		return 0; /* Fa* is not for the Port ID fa:0a:5b:41:01:8e */

	bool fits = strncasecmp(pattern, name, strlen(pattern) - 1) == 0 ||
		    (same_type(row, seen) &&
		     strncasecmp(row->path.text, seen->path.text, row->path.length) == 0);

	/* Of two that fit, the one that goes further into the name is the narrower. */
	size_t reach = row->path.length > 0 ? PORT_NAME_SIZE + row->path.length : row->type.length;
	return fits ? (unsigned)(MAX_RANGE + 2 * PORT_NAME_SIZE - reach) : 0;
}

struct port_fit port_fit(const char *pattern, const char *name)
{
	if (strcasecmp(pattern, name) == 0)
		return (struct port_fit){ 1, true };

	struct port row = parse_pattern(pattern), seen = parse_single(name);
	if (row.has_star)
		return (struct port_fit){ width_of_star(pattern, &row, name, &seen), false };

	bool fits = same(row.path, seen.path) && !row.number.length == !seen.number.length &&
		    seen.first >= row.first && seen.first <= row.last && same_type(&row, &seen);
	return (struct port_fit){ fits ? row.last - row.first + 1 : 0, false };
}

bool is_another_port(const char *name, const char *text)
{
	struct port a = parse_single(name), b = parse_single(text);
	bool same_path = same(a.path, b.path);

	if (a.number.length == 0 || b.number.length == 0 || (same_path && a.first == b.first))
		return false;
	return (strchr(name, '/') && strchr(text, '/')) || (same_path && same_type(&a, &b));
}

enum {
	OF_NAMES,
	OF_RANGES,
	OF_STARS
};

static char *write_group(const struct port *port, size_t kind, char group[PORT_NAME_SIZE])
{
	size_t length = kind == OF_STARS ? 0 : port->path.length;
	char *end = mempcpy(group, port->path.text, length < 256 ? length : 256);

	*end++ = (char)('a' + kind);
	for (unsigned rest = kind == OF_NAMES ? port->first : 0; rest > 0; rest /= 10)
		*end++ = (char)('0' + rest % 10);
	*end = '\0';
	return group;
}

char *port_group(const char *pattern, char group[PORT_NAME_SIZE])
{
	struct port port = parse_pattern(pattern);

	return write_group(&port,
			   port.has_star            ? OF_STARS
			   : port.last > port.first ? OF_RANGES
						    : OF_NAMES,
			   group);
}

char *port_group_of_name(const char *name, size_t index, char group[PORT_NAME_SIZE])
{
	struct port port = parse_single(name);

	return write_group(&port, index, group);
}
