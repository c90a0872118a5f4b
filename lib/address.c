/* SPDX-License-Identifier: MIT */
#include "lib/address.h"

#include <stdio.h>

#include <libxml/parser.h>
#include <libxml/uri.h>

#include "lib/text.h"

int address_new(civic_address **address, const char *country, const struct origin *origin)
{
	/* Only the shape is checked: RFC 6848 itself uses UK, which ISO 3166 lacks. */
	if (!is_letter(country[0]) || !is_letter(country[1]) || country[2])
		return report_refusal(origin, CIVIC_CODE_COUNTRY,
				      "the country is not two letters, such as US or DE");

	AUTO(civic_address_free) civic_address *created = calloc(1, sizeof(*created));
	if (!created)
		return -ENOMEM;
	xmlInitParser();
	created->numbers = xmlHashCreate(16);
	if (!created->numbers)
		return -ENOMEM;

	created->what = 2;
	created->country[0] = to_upper(country[0]);
	created->country[1] = to_upper(country[1]);
	if (!streq(created->country, country) &&
	    report_warning(origin, CIVIC_CODE_COUNTRY, "country \"%s\" was read as \"%s\"", country,
			   created->country) < 0)
		return -ENOMEM;

	*address = TAKE(created);
	return 0;
}

int civic_address_new(civic_address **address, const char *country, civic_report *report)
{
	return address_new(address, country, &(struct origin){ .report = report });
}

void civic_address_free(civic_address *address)
{
	if (!address)
		return;
	for (size_t i = 0; i < address->element_count; i++)
		free(address->elements[i]);
	for (size_t i = 0; i < address->language_count; i++)
		free(address->languages[i]);
	free(address->elements);
	free(address->languages);
	xmlHashFree(address->numbers, NULL);
	free(address);
}

/* Finds the number of (series, a, b), or gives it the next one from counter. */
static int number_of(civic_address *address, const char *series, const char *a, const char *b,
		     size_t *counter, size_t *number)
{
	void *found = xmlHashLookup3(address->numbers, BAD_CAST series, BAD_CAST a, BAD_CAST b);

	if (found) {
		*number = (uintptr_t)found - 1;
		return 0;
	}
	if (xmlHashAddEntry3(address->numbers, BAD_CAST series, BAD_CAST a, BAD_CAST b,
			     (void *)(uintptr_t)(*counter + 1)) < 0)
		return -ENOMEM;
	*number = (*counter)++;
	return 0;
}

int address_add_language(civic_address *address, const char *tag, size_t *index)
{
	size_t size = strlen(tag) + 1, known = address->language_count;
	char folded[TAG_SIZE];

	for (size_t i = 0; i < size; i++)
		folded[i] = to_lower(tag[i]);

	AUTO_FREE struct language *language = calloc(1, sizeof(*language) + size);
	if (!language || !GROW(address->languages, known))
		return -ENOMEM;
	int r = number_of(address, "language", folded, NULL, &address->language_count, index);
	if (r == 0 && *index == known) {
		memcpy(language->tag, tag, size);
		address->languages[known] = TAKE(language);
	}
	return r;
}

static civic_element *element_new(const struct draft *draft)
{
	civic_element *element = calloc(1, sizeof(*element) + strlen(draft->ns) +
						   strlen(draft->name) + strlen(draft->value) + 3);
	if (!element)
		return NULL;

	char *name = stpcpy(element->strings, draft->ns) + 1;
	char *value = stpcpy(name, draft->name) + 1;
	stpcpy(value, draft->value);

	element->catype = draft->catype;
	element->kind = kind_by_name(draft->ns, draft->name);
	element->ns = element->strings;
	element->name = name;
	element->language = "";
	element->value = value;
	return element;
}

static int number_extension(civic_address *address, civic_element *element)
{
	char series[4];

	snprintf(series, sizeof(series), "%u", element->catype);
	int r = number_of(address, series, element->ns, element->name, &address->extension_keys,
			  &element->key);
	if (r < 0)
		return r;
	element->key += BASE_KINDS;
	return number_of(address, "namespace", element->ns, NULL, &address->namespace_count,
			 &element->ns_index);
}

int address_add(civic_address *address, const struct draft *draft, const struct origin *origin)
{
	const civic_kind *base = base_kind_by_catype(draft->catype);
	bool repeated;
	int r;

	if (base && !*draft->value)
		return 0;

	AUTO_FREE civic_element *element = element_new(draft);
	if (!element || !GROW(address->elements, address->element_count))
		return -ENOMEM;

	if (draft->catype == CATYPE_PLC) {
		/* RFC 5139 §3.5: PLC has no language, so each language may well restate it. */
		repeated = address->place_type;
		if (!repeated)
			address->place_type = element;
		else if (streq(address->place_type->value, draft->value) &&
			 address->language_count > 1)
			return 0;
	} else {
		r = address_add_language(address, draft->language, &element->language_index);
		if (r < 0)
			return r;

		struct language *language = address->languages[element->language_index];
		uint64_t bit = base ? UINT64_C(1) << draft->catype : 0;
		element->language = language->tag;
		repeated = language->base_catypes & bit;
		language->base_catypes |= bit;
	}
	if (repeated)
		return report_warning(origin, CIVIC_CODE_REPEATED,
				      "%s comes twice in one language; \"%s\" was left out",
				      draft->name, draft->value);

	if (base) {
		element->key = kind_schema_position(base);
	} else {
		r = number_extension(address, element);
		if (r < 0)
			return r;
	}
	address->elements[address->element_count++] = TAKE(element);
	return 0;
}

static const char *extension_fault(const char *ns, const char *name)
{
	if (!*ns)
		return "it has no namespace";
	/* An element from these would pass for part of the address or of its envelope. */
	if (ONE_OF(ns, CIVIC_NS_BASE, NS_OLD_BASE, NS_PIDF, NS_PIDF ":data-model", NS_GEOPRIV,
		   NS_POLICY, NS_GML, NS_SHAPES, NS_LOST, "urn:ietf:params:xml:ns:geopriv:held",
		   "http://www.w3.org/XML/1998/namespace", "http://www.w3.org/2000/xmlns/"))
		return "its namespace is reserved";

	xmlURI *uri = xmlParseURI(ns);
	if (!uri)
		return "its namespace is not a URI";
	xmlFreeURI(uri);

	if (xmlValidateNCName(BAD_CAST name, 0) != 0)
		return "its name is not an XML name";
	return NULL;
}

int extension_check(const char *ns, const char *name, const char **fault)
{
	errno = 0; /* xmlParseURI() has no other way to tell bad input from a lack of memory */
	*fault = extension_fault(ns, name);
	return *fault && errno == ENOMEM ? -ENOMEM : 0;
}

int draft_check_size(const struct draft *draft, const struct origin *origin)
{
	bool extension = draft->catype == CIVIC_CATYPE_EXTENSION;
	size_t size = strlen(draft->value);

	if (extension)
		size += strlen(draft->ns) + strlen(draft->name) + 2; /* RFC 6848 §3.2 */
	if (size <= MAX_VALUE)
		return 0;
	return report_refusal(origin, CIVIC_CODE_LIMIT,
			      "%.255s takes %zu octets%s, and an element holds at most %d",
			      draft->name, size, extension ? " with its namespace and name" : "",
			      MAX_VALUE);
}

int civic_address_add(civic_address *address, const char *ns, const char *name,
		      const char *language, const char *value, civic_report *report)
{
	const struct origin origin = { .report = report };
	const civic_kind *kind = kind_by_name(ns, name);
	const char *fault = NULL;
	AUTO_FREE char *text = NULL;
	char tag[TAG_SIZE];

	if (!kind && extension_check(ns, name, &fault) < 0)
		return -ENOMEM;
	if (fault)
		return report_refusal(&origin, CIVIC_CODE_EXTENSION,
				      "{%s}%s cannot be an element: %s", ns, name, fault);
	if (!is_empty(language) && !language_parse(tag, language))
		return report_refusal(&origin, CIVIC_CODE_LANGUAGE, "\"%s\" is not a language tag",
				      language);

	int r = language_read(tag, or_empty(language), &origin);
	if (r >= 0)
		r = text_from_bytes(&text, (const uint8_t *)value, strlen(value), name, &origin);
	if (r < 0)
		return r;

	struct draft draft = { kind ? kind->catype : CIVIC_CATYPE_EXTENSION, ns, name, tag, text };
	r = draft_check_size(&draft, &origin);
	return r < 0 ? r : address_add(address, &draft, &origin);
}

int civic_address_set_what(civic_address *address, unsigned what)
{
	if (what > 2)
		return -EINVAL;
	address->what = (uint8_t)what;
	return 0;
}

unsigned civic_address_what(const civic_address *address)
{
	return address->what;
}

const char *civic_address_country(const civic_address *address)
{
	return address->country;
}

const char *civic_address_language(const civic_address *address, size_t index)
{
	return index < address->language_count ? address->languages[index]->tag : NULL;
}

const civic_element *civic_address_element(const civic_address *address, size_t index)
{
	return index < address->element_count ? address->elements[index] : NULL;
}

unsigned civic_element_catype(const civic_element *element)
{
	return element->catype;
}

const char *civic_element_namespace(const civic_element *element)
{
	return element->ns;
}

const char *civic_element_name(const civic_element *element)
{
	return element->name;
}

const char *civic_element_language(const civic_element *element)
{
	return element->language;
}

const char *civic_element_value(const civic_element *element)
{
	return element->value;
}

const civic_kind *civic_element_kind(const civic_element *element)
{
	return element->kind;
}
