/* SPDX-License-Identifier: MIT */
#include "lib/registry.h"

/* IANA's Civic Address Types, in the order of the schema (RFC 5139 §4), which is not numeric. */
static const civic_kind registry[] = {
	{ 1, 'A', CIVIC_NS_BASE, "A1", "State or province", "state province region" },
	{ 2, 'A', CIVIC_NS_BASE, "A2", "County", "county" },
	{ 3, 'A', CIVIC_NS_BASE, "A3", "City", "city town" },
	{ 4, 'A', CIVIC_NS_BASE, "A4", "City district", "district borough" },
	{ 5, 'A', CIVIC_NS_BASE, "A5", "Neighbourhood", "neighbourhood neighborhood" },
	{ 6, 'A', CIVIC_NS_BASE, "A6", "Street group", "street-group" },
	{ 38, 'A', CIVIC_NS_BASE, "PRM", "Street pre-modifier", "pre-modifier" },
	{ 16, 'A', CIVIC_NS_BASE, "PRD", "Leading direction", "pre-direction" },
	{ 34, 'A', CIVIC_NS_BASE, "RD", "Street", "street road" },
	{ 18, 'A', CIVIC_NS_BASE, "STS", "Street suffix", "street-suffix" },
	{ 17, 'A', CIVIC_NS_BASE, "POD", "Trailing direction", "post-direction" },
	{ 39, 'A', CIVIC_NS_BASE, "POM", "Street post-modifier", "post-modifier" },
	{ 35, 'A', CIVIC_NS_BASE, "RDSEC", "Road section", "road-section" },
	{ 36, 'A', CIVIC_NS_BASE, "RDBR", "Branch road", "branch-road" },
	{ 37, 'A', CIVIC_NS_BASE, "RDSUBBR", "Sub-branch road", "sub-branch-road" },
	{ 19, 'A', CIVIC_NS_BASE, "HNO", "House number", "number house house-number" },
	{ 20, 'A', CIVIC_NS_BASE, "HNS", "House number suffix", "number-suffix" },
	{ 21, 'A', CIVIC_NS_BASE, "LMK", "Landmark", "landmark" },
	{ 22, 'A', CIVIC_NS_BASE, "LOC", "Details", "details additional" },
	{ 27, 'A', CIVIC_NS_BASE, "FLR", "Floor", "floor" },
	{ 23, 'A', CIVIC_NS_BASE, "NAM", "Occupant", "name occupant" },
	{ 24, 'A', CIVIC_NS_BASE, "PC", "Postal code", "postcode postal-code zip" },
	{ 25, 'A', CIVIC_NS_BASE, "BLD", "Building", "building" },
	{ 26, 'A', CIVIC_NS_BASE, "UNIT", "Unit", "apartment apt suite" },
	{ 28, 'A', CIVIC_NS_BASE, "ROOM", "Room", "" },
	{ 33, 'A', CIVIC_NS_BASE, "SEAT", "Seat", "desk" },
	{ 29, 'A', CIVIC_NS_BASE, "PLC", "Kind of place", "place-type" },
	{ 30, 'A', CIVIC_NS_BASE, "PCN", "Postal community", "postal-community" },
	{ 31, 'A', CIVIC_NS_BASE, "POBOX", "Post office box", "po-box" },
	{ 32, 'A', CIVIC_NS_BASE, "ADDCODE", "Address code", "address-code" },
	{ 40, 'A', CIVIC_NS_EXT, "PN", "Pole number", "pole" },
	{ 40, 'A', CIVIC_NS_EXT, "MP", "Milepost", "milepost" },
	{ 40, 'A', CIVIC_NS_EXT, "STP", "Street type prefix", "street-prefix" },
	{ 40, 'A', CIVIC_NS_EXT, "HNP", "House number prefix", "number-prefix" },
	{ 40, 'B', NS_NENA, "STPS", "Street type separator", "street-separator" },
	{ 40, 'B', NS_NENA, "LMKP", "Landmark part", "landmark-part" },
};

const civic_kind *civic_kind_at(size_t index)
{
	return index < COUNT_OF(registry) ? &registry[index] : NULL;
}

size_t kind_schema_position(const civic_kind *kind)
{
	return (size_t)(kind - registry);
}

const civic_kind *kind_by_name(const char *ns, const char *name)
{
	for (size_t i = 0; i < COUNT_OF(registry); i++)
		if (streq(registry[i].name, name) && streq(registry[i].ns, ns))
			return &registry[i];
	return NULL;
}

const civic_kind *base_kind_by_catype(unsigned catype)
{
	for (size_t i = 0; i < BASE_KINDS; i++)
		if (registry[i].catype == catype)
			return &registry[i];
	return NULL;
}

const char *customary_prefix(const char *ns)
{
	if (streq(ns, CIVIC_NS_BASE))
		return "ca";
	if (streq(ns, CIVIC_NS_EXT))
		return "cae";
	return streq(ns, NS_NENA) ? "nena" : NULL;
}

/* Whether word is in a list separated by spaces, with case and "_" for "-" forgiven. */
static bool lists_word(const char *list, const char *word, size_t length)
{
	while (*list) {
		size_t listed = strcspn(list, " ");
		size_t same = 0;

		while (same < listed && same < length &&
		       to_lower(list[same]) == to_lower(word[same] == '_' ? '-' : word[same]))
			same++;
		if (same == listed && same == length)
			return true;
		list += listed + (list[listed] == ' ');
	}
	return false;
}

const civic_kind *civic_kind_find(const char *word)
{
	const char *colon = strchr(word, ':');
	const char *name = colon ? colon + 1 : word;

	for (const civic_kind *kind = registry; kind < registry + COUNT_OF(registry); kind++) {
		if (colon && !lists_word(customary_prefix(kind->ns), word, (size_t)(colon - word)))
			continue;
		if (lists_word(kind->name, name, strlen(name)) ||
		    lists_word(kind->aliases, name, strlen(name)))
			return kind;
	}
	return NULL;
}

unsigned civic_kind_catype(const civic_kind *kind)
{
	return kind->catype;
}

const char *civic_kind_namespace(const civic_kind *kind)
{
	return kind->ns;
}

const char *civic_kind_name(const civic_kind *kind)
{
	return kind->name;
}

const char *civic_kind_label(const civic_kind *kind)
{
	return kind->label;
}

const char *civic_kind_aliases(const civic_kind *kind)
{
	return kind->aliases;
}

char civic_kind_type(const civic_kind *kind)
{
	return kind->type;
}
