/* SPDX-License-Identifier: MIT */
#include "site/columns.h"

#include <stdio.h>

static const char notes[] = "note notes comment comments remarks description port-id-subtype "
			    "civic-address-id city-alias company-tax-id security-desk crisis-email "
			    "url-data is-scan switch-type";

/* Our own name first; then those of Skype for Business, Teams and Intrado. */
static const char *const field_names[FIELD_ELEMENT] = {
	[FIELD_NOTE] = notes,
	[FIELD_SECRET] = "snmp-community",
	[FIELD_OPERATION] = "operation",
	[FIELD_SWITCH] = "switch chassis-id switch-ip",
	[FIELD_PORT] = "port port-id port-name",
	[FIELD_BSSID] = "bssid",
	[FIELD_SUBNET] = "subnet",
	[FIELD_PREFIX_LENGTH] = "prefix-length netmask",
	[FIELD_GATEWAY_MAC] = "gateway-mac",
	[FIELD_CIRCUIT_ID] = "circuit-id",
	[FIELD_REMOTE_ID] = "remote-id",
	[FIELD_MAC] = "mac mac-address",
	[FIELD_PLACE_ID] = "place-id location-id erl-id",
	[FIELD_POOL] = "pool",
	[FIELD_COUNTRY] = "country ca:country country-or-region",
	[FIELD_LANGUAGE] = "lang language xml:lang",
	[FIELD_WHAT] = "what",
	[FIELD_LATITUDE] = "latitude lat",
	[FIELD_LONGITUDE] = "longitude lon",
	[FIELD_ACCURACY] = "accuracy",
	[FIELD_ALTITUDE] = "altitude",
	[FIELD_ELIN] = "elin",
};

static const struct {
	const char *element, *names;
} vendors_elements[] = {
	{ "A2", "county-or-district" }, { "PRD", "pre-directional" }, { "RD", "street-name" },
	{ "POD", "post-directional" },  { "LOC", "location" },        { "NAM", "company-name" },
	{ "PC", "zip-code" },
};

#define ADDRESS_LINE "address-line-1 address-1 street-1 street-address"

static const struct {
	const char *column, *names;
} common_headings[] = {
	{ "subnet", "network cidr prefix private-ip scope-id" },
	{ "netmask", "subnet-mask mask" },
	{ "switch", "switch-name switch-id switch-mac" },
	{ "port", "switch-port interface" },
	{ "place-id", "erl-name" },
	{ "country", "country-code" },
	{ "state", "state/province" },
	{ "city", "community-name" },
	{ "zip", "zip/postal-code" },
	{ "pre-direction", "prefix-directional" },
	{ "street", ADDRESS_LINE },
	{ "number", "street-number" },
	{ "details", "address-line-2 address-2 street-2" },
	{ "building", "building-name" },
	{ "room", "room-number" },
	{ "name", "customer-name" },
};

static const char *skip_punctuation(const char *text, const char *end)
{
	while (text < end && (*text == ' ' || *text == '-' || *text == '_' || *text == '.'))
		text++;
	return text;
}

static bool is_name(const char *heading, const char *name, size_t length)
{
	const char *heading_end = heading + strlen(heading), *name_end = name + length;

	for (;; heading++, name++) {
		heading = skip_punctuation(heading, heading_end);
		name = skip_punctuation(name, name_end);
		if (heading == heading_end || name == name_end)
			return heading == heading_end && name == name_end;
		if (to_lower(*heading) != to_lower(*name))
			return false;
	}
}

static bool is_listed(const char *heading, const char *names)
{
	for (size_t length; *names; names += length + (names[length] == ' ')) {
		length = strcspn(names, " ");
		if (to_lower(*names) == to_lower(*heading) && is_name(heading, names, length))
			return true;
	}
	return false;
}

static const civic_kind *find_kind(const char *heading)
{
	const civic_kind *kind;

	for (size_t i = 0; (kind = civic_kind_at(i)); i++)
		if (is_listed(heading, civic_kind_aliases(kind)) ||
		    is_name(heading, civic_kind_label(kind), strlen(civic_kind_label(kind))))
			return kind;
	for (size_t i = 0; i < COUNT_OF(vendors_elements); i++)
		if (is_listed(heading, vendors_elements[i].names))
			return civic_kind_find(vendors_elements[i].element);
	return civic_kind_find(heading);
}

static bool read_qualified_name(const char *heading, struct site_column *column)
{
	const char *brace = strchr(heading, '}');

	if (!brace)
		return false;
	snprintf(column->ns, HEADING_SIZE, "%.*s", (int)(brace - heading - 1), heading + 1);
	snprintf(column->name, HEADING_SIZE, "%s", brace + 1);

	const civic_kind *kind = civic_kind_find(column->name);
	if (kind && streq(civic_kind_namespace(kind), column->ns) &&
	    streq(civic_kind_name(kind), column->name))
		column->kind = kind;
	if (streq(column->ns, CIVIC_NS_BASE) && streq(column->name, "country"))
		column->field = FIELD_COUNTRY;
	return true;
}

bool site_column_find(const char *heading, struct site_column *column)
{
	column->kind = NULL;
	column->field = FIELD_NOTE;
	if (*heading == '#')
		return true;
	if ((!is_letter(*heading) && *heading != '{') || strlen(heading) >= HEADING_SIZE)
		return false;

	for (; column->field < FIELD_ELEMENT; column->field++)
		if (is_listed(heading, or_empty(field_names[column->field])))
			return true;
	if (*heading == '{')
		return read_qualified_name(heading, column);

	column->kind = find_kind(heading);
	if (!column->kind)
		return false;
	stpcpy(column->ns, civic_kind_namespace(column->kind));
	stpcpy(column->name, civic_kind_name(column->kind));
	return true;
}

bool site_column_guess(const char *heading, struct site_column *column)
{
	for (size_t i = 0; i < COUNT_OF(common_headings); i++)
		if (is_listed(heading, common_headings[i].names))
			return site_column_find(common_headings[i].column, column);

	/* "Room #", and a form's "City*" */
	char bare[HEADING_SIZE];
	size_t length = strcspn(heading, "#*");
	if (length == 0 || length >= sizeof(bare) || !heading[length] || heading[length + 1])
		return false;
	*(char *)mempcpy(bare, heading, length) = '\0';
	return site_column_find(bare, column) || site_column_guess(bare, column);
}

bool site_heading_is_address_line(const char *heading)
{
	char bare[HEADING_SIZE];

	snprintf(bare, sizeof(bare), "%.*s", (int)strcspn(heading, "#*"), heading);
	return is_listed(bare, ADDRESS_LINE);
}

bool site_headings_equal(const char *a, const char *b)
{
	return is_name(a, b, strlen(b));
}

static void keep_letters(char letters[HEADING_SIZE], const char *text, size_t length)
{
	const char *end = text + (length < HEADING_SIZE ? length : HEADING_SIZE - 1);

	while ((text = skip_punctuation(text, end)) < end)
		*letters++ = to_lower(*text++);
	*letters = '\0';
}

/* A letter changed, dropped, added or swapped with the next. Nobody mistypes the first. */
static bool is_slip(const char *typed, const char *name)
{
	if (*typed != *name || strlen(name) < 4)
		return false;
	while (*typed && *typed == *name)
		typed++, name++;
	return (*typed && !is_digit(*typed) && streq(typed + 1, name)) ||
	       (*name && streq(typed, name + 1)) ||
	       (*typed && *name && streq(typed + 1, name + 1)) ||
	       (*typed && *name && typed[0] == name[1] && typed[1] == name[0] &&
		streq(typed + 2, name + 2));
}

static bool find_slip(const char *typed, const char *names, struct site_column *column)
{
	char name[HEADING_SIZE];

	for (size_t length; *names; names += length + (names[length] == ' ')) {
		length = strcspn(names, " ");
		keep_letters(name, names, length);
		if (is_slip(typed, name))
			return site_column_find(name, column);
	}
	return false;
}

bool site_column_mistyped(const char *heading, struct site_column *column)
{
	const civic_kind *kind;
	char typed[HEADING_SIZE];

	/* Words that inventories use, and that happen to be near a name */
	if (is_listed(heading, "site poe poll part post count land lane stage stats units "
			       "seats"))
		return false;
	keep_letters(typed, heading, strlen(heading));
	for (size_t field = FIELD_SWITCH; field < FIELD_ELEMENT; field++)
		if (find_slip(typed, or_empty(field_names[field]), column))
			return true;
	for (size_t i = 0; i < COUNT_OF(vendors_elements); i++)
		if (find_slip(typed, vendors_elements[i].names, column))
			return true;
	for (size_t i = 0; (kind = civic_kind_at(i)); i++)
		if (find_slip(typed, civic_kind_aliases(kind), column) ||
		    (!strchr(civic_kind_label(kind), ' ') &&
		     find_slip(typed, civic_kind_label(kind), column)))
			return true;
	return false;
}
