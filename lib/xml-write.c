/* SPDX-License-Identifier: MIT */
/* Address to civicAddress (RFC 5139 §4, RFC 6848 §3.3). */
#include <stdio.h>

#include "lib/patterns.h"
#include "lib/select.h"
#include "lib/writer.h"

/* Parsers search declarations one by one, so any further ones go on their own elements. */
#define ROOT_NAMESPACES 32

/* Every language repeats the shared elements, which hostile input could square. */
#define MAX_WRITTEN_ELEMENTS 65536

#define PREFIX_SIZE 24

/* What providers keep of LOC. A character takes up to four bytes. */
#define LOC_CHARACTERS 60
#define LOC_SIZE (4 * LOC_CHARACTERS + 1)

static const char *prefix_of(const civic_element *element, char generated[PREFIX_SIZE])
{
	const char *customary = customary_prefix(element->ns);

	if (customary)
		return customary;

	/* From the last digit on: snprintf() is slow enough to show in GetPidfLo. */
	char *start = generated + PREFIX_SIZE - 1;
	*start = '\0';
	for (size_t number = element->ns_index + 1; number > 0; number /= 10)
		*--start = (char)('0' + number % 10);
	*--start = 'x';
	return start;
}

static void declare_namespace(struct writer *w, const civic_element *element)
{
	char prefix[PREFIX_SIZE], attribute[sizeof("xmlns:") + PREFIX_SIZE];

	stpcpy(stpcpy(attribute, "xmlns:"), prefix_of(element, prefix));
	writer_attribute(w, attribute, element->ns);
}

static void open_extension(struct writer *w, const civic_element *element)
{
	char prefix[PREFIX_SIZE], name[PREFIX_SIZE + 3 * MAX_VALUE + 2], catype[4];

	stpcpy(stpcpy(stpcpy(name, prefix_of(element, prefix)), ":"), element->name);
	writer_open(w, name);
	if (element->ns_index >= ROOT_NAMESPACES)
		declare_namespace(w, element);
	if (element_is_unknown(element)) {
		snprintf(catype, sizeof(catype), "%u", element->catype);
		writer_attribute(w, "CAtype", catype);
	}
}

static const char *base_value(const civic_element **elements, const char *name)
{
	for (; *elements && element_is_base(*elements); elements++)
		if (streq((*elements)->name, name))
			return (*elements)->value;
	return NULL;
}

static size_t count_characters(const char *text)
{
	size_t count = 0;

	for (; *text; text++)
		count += (*text & 0xc0) != 0x80;
	return count;
}

/* What does not fit is left out whole: room 214 cut short would be room 21. */
static void compose_loc(char loc[LOC_SIZE], const civic_element **elements)
{
	static const char *const names[] = { "ROOM", "FLR", "UNIT", "BLD", "SEAT" };
	char longer[LOC_SIZE + 3 * MAX_VALUE + 32];

	for (size_t i = 0; i < COUNT_OF(names); i++) {
		const char *value = base_value(elements, names[i]);
		if (!value)
			continue;

		const char *label = label_for(names[i], value);
		snprintf(longer, sizeof(longer), "%s%s%s%s%s", loc, *loc ? ", " : "",
			 or_empty(label), label ? " " : "", value);
		if (count_characters(longer) <= LOC_CHARACTERS)
			stpcpy(loc, longer);
	}
}

static void write_address(struct writer *w, const civic_address *address, const char *language,
			  const civic_element **elements, unsigned flags)
{
	bool declared[ROOT_NAMESPACES] = { false };
	char loc[LOC_SIZE] = "";

	if ((flags & WRITE_FILLED_LOC) && !base_value(elements, "LOC"))
		compose_loc(loc, elements);

	writer_open(w, "civicAddress");
	writer_attribute(w, "xmlns", CIVIC_NS_BASE);
	for (const civic_element **e = elements; *e; e++) {
		size_t ns = (*e)->ns_index;

		if (!element_is_base(*e) && ns < ROOT_NAMESPACES && !declared[ns]) {
			declare_namespace(w, *e);
			declared[ns] = true;
		}
	}
	if (*language)
		writer_attribute(w, "xml:lang", language);

	writer_element(w, "country", address->country);
	for (const civic_element **e = elements; *e; e++) {
		/* All that it repeats comes after it in the schema. */
		if (*loc && (*e)->key > kind_schema_position(base_kind_by_catype(CATYPE_LOC))) {
			writer_element(w, "LOC", loc);
			*loc = '\0';
		}
		if (element_is_base(*e))
			writer_open(w, (*e)->name);
		else
			open_extension(w, *e);
		/* RFC 5139 §3.5: PLC takes no xml:lang. */
		if ((*e)->catype != CATYPE_PLC && !streq((*e)->language, language))
			writer_attribute(w, "xml:lang", (*e)->language);
		writer_close_with_text(w, (*e)->value);
	}
	writer_close(w);
}

void write_addresses(struct writer *w, const civic_address *address, const civic_options *options,
		     unsigned flags)
{
	size_t count = flags & WRITE_ALL_LANGUAGES ? select_language_count(address) : 1;
	AUTO_FREE size_t *order = select_language_order(address, options);

	if (!order)
		writer_fail(w, -ENOMEM);
	if (count > 1 && count * address->element_count > MAX_WRITTEN_ELEMENTS)
		writer_fail(w, -E2BIG);

	for (size_t i = 0; order && i < count && w->error == 0; i++) {
		AUTO_FREE const civic_element **elements = select_merged(address, order, i);

		if (elements)
			write_address(w, address,
				      or_empty(civic_address_language(address, order[i])), elements,
				      flags);
		else
			writer_fail(w, -ENOMEM);
	}
}

int civic_address_to_xml(const civic_address *address, const civic_options *options, char **xml)
{
	struct writer w;

	options = options_or_defaults(options);
	bool several = options->all_languages && address->language_count > 1;

	/* A document has one root; geopriv is the smallest one that may hold several addresses. */
	writer_start(&w, false);
	if (several) {
		writer_open(&w, "gp:geopriv");
		writer_attribute(&w, "xmlns:gp", NS_GEOPRIV);
		writer_open(&w, "gp:location-info");
	}
	write_addresses(&w, address, options, several ? WRITE_ALL_LANGUAGES : 0);
	if (several) {
		writer_close(&w);
		writer_open(&w, "gp:usage-rules");
	}
	return writer_finish(&w, xml);
}
