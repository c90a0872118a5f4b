/* SPDX-License-Identifier: MIT */
/* civicAddress to address (RFC 5139, RFC 6848 §3.2). */
#include <stdio.h>

#include "lib/address.h"
#include "lib/document.h"
#include "lib/text.h"

#define NS_SIZE (MAX_VALUE + 2)

struct reader {
	civic_report *report;
	civic_address *address;
	xmlNode *source;       /* the civicAddress being read */
	xmlHashTable *sources; /* the first one to hold each element, and each root language */
	char language[TAG_SIZE];
	size_t last_position;
	bool warned_order, warned_namespace;
};

/* The namespace without spaces round it. One that is too long for any TLV stays too long. */
static const char *trimmed_namespace(const xmlNode *node, char ns[NS_SIZE])
{
	const char *written = node_namespace(node);

	written += strspn(written, " ");
	size_t length = strnlen(written, NS_SIZE - 1);
	while (length > 0 && written[length - 1] == ' ')
		length--;
	memcpy(ns, written, length);
	ns[length] = '\0';
	return ns;
}

static bool in_base_namespace(const xmlNode *node)
{
	char ns[NS_SIZE];

	return ONE_OF(trimmed_namespace(node, ns), CIVIC_NS_BASE, NS_OLD_BASE, "");
}

static bool is_base(const xmlNode *node, const char *name)
{
	return streq(node_name(node), name) && in_base_namespace(node);
}

static int check_namespace(struct reader *reader, const xmlNode *node, const char *expected)
{
	struct origin origin = node_origin(node, reader->report);
	const char *written = node_namespace(node);

	if (reader->warned_namespace || streq(written, expected))
		return 0;
	reader->warned_namespace = true;
	if (!*written)
		return report_warning(&origin, CIVIC_CODE_NAMESPACE,
				      "%s has no namespace and was read as in %s", node_name(node),
				      expected);
	return report_warning(&origin, CIVIC_CODE_NAMESPACE, "namespace \"%.300s\" was read as %s",
			      written, expected);
}

static int check_order(struct reader *reader, const xmlNode *node, size_t position)
{
	struct origin origin = node_origin(node, reader->report);
	bool late = position < reader->last_position;

	reader->last_position = position;
	if (!late || reader->warned_order)
		return 0;
	reader->warned_order = true;
	return report_warning(&origin, CIVIC_CODE_ORDER,
			      "%s is out of the schema's order; the elements were reordered",
			      node_name(node));
}

static xmlAttr *own_language(const xmlNode *node)
{
	return xmlHasNsProp(node, BAD_CAST "lang", XML_XML_NAMESPACE);
}

static int read_language(char tag[TAG_SIZE], const xmlAttr *attribute, const struct origin *origin)
{
	AUTO_FREE char *text = node_text((const xmlNode *)attribute);

	return text ? language_read(tag, text, origin) : -ENOMEM;
}

static int read_text(char **value, const xmlNode *node, const struct origin *origin)
{
	AUTO_FREE char *text = node_text(node);

	if (!text)
		return -ENOMEM;
	return text_from_bytes(value, (const uint8_t *)text, strlen(text), node_name(node), origin);
}

/* Returns 1 if an earlier civicAddress already had this, and notes it otherwise. */
static int seen_earlier(struct reader *reader, const char *name, const char *language,
			const char *value)
{
	xmlNode *first =
		xmlHashLookup3(reader->sources, BAD_CAST name, BAD_CAST language, BAD_CAST value);

	if (first)
		return first != reader->source;
	return xmlHashAddEntry3(reader->sources, BAD_CAST name, BAD_CAST language, BAD_CAST value,
				reader->source) < 0
		       ? -ENOMEM
		       : 0;
}

static int add_element(struct reader *reader, const xmlNode *node, struct draft draft)
{
	struct origin origin = node_origin(node, reader->report);
	char language[TAG_SIZE], identity[2 * NS_SIZE];
	AUTO_FREE char *value = NULL;

	int r = read_text(&value, node, &origin);
	if (r == 0 && own_language(node))
		r = read_language(language, own_language(node), &origin);
	if (r < 0)
		return r;
	draft.value = value;
	draft.language = own_language(node) ? language : reader->language;

	r = draft_check_size(&draft, &origin);
	if (r < 0)
		return r;

	/* Each language's address restates the elements that it shares with the others. */
	snprintf(identity, sizeof(identity), "%u %s %s", draft.catype, draft.ns, draft.name);
	r = seen_earlier(reader, identity, draft.catype == CATYPE_PLC ? "" : draft.language, value);
	if (r != 0)
		return r < 0 ? r : 0;
	return address_add(reader->address, &draft, &origin);
}

static int leave_out(struct reader *reader, const xmlNode *node, civic_code code, const char *why)
{
	struct origin origin = node_origin(node, reader->report);

	return report_warning(&origin, code, "%.255s was left out: %s", node_name(node), why);
}

static size_t count_other_attributes(const xmlNode *node)
{
	size_t count = 0;

	for (const xmlAttr *attribute = node->properties; attribute; attribute = attribute->next)
		count++;
	return count - (own_language(node) != NULL);
}

static int read_base(struct reader *reader, const xmlNode *node)
{
	struct origin origin = node_origin(node, reader->report);
	const civic_kind *kind = kind_by_name(CIVIC_NS_BASE, node_name(node));

	if (!kind)
		return leave_out(reader, node, CIVIC_CODE_UNKNOWN,
				 "it is no base element, and an extension needs its own namespace");

	int r = check_namespace(reader, node, CIVIC_NS_BASE);
	if (r == 0)
		r = check_order(reader, node, 1 + kind_schema_position(kind));
	if (r == 0 && count_other_attributes(node) > 0)
		r = report_warning(&origin, CIVIC_CODE_IGNORED,
				   "the attributes of %s were left out", kind->name);
	if (r < 0)
		return r;
	return add_element(reader, node,
			   (struct draft){ kind->catype, kind->ns, kind->name, NULL, NULL });
}

/* <EXT CAtype="N">, of draft-winterbottom-geopriv-local-civic-03. */
static int read_numbered(struct reader *reader, const xmlNode *node)
{
	AUTO_FREE char *number = node_attribute(node, "CAtype");
	char *end;

	if (!number)
		return -ENOMEM;

	unsigned long catype = strtoul(number, &end, 10);
	if (!is_digit(*number) || *end || catype > UINT8_MAX || catype == CATYPE_LANGUAGE ||
	    catype == CATYPE_SCRIPT || catype == CIVIC_CATYPE_EXTENSION)
		return leave_out(reader, node, CIVIC_CODE_EXTENSION,
				 "its CAtype is not the number of an element");

	const civic_kind *base = base_kind_by_catype((unsigned)catype);
	return add_element(reader, node,
			   (struct draft){ (uint8_t)catype, base ? base->ns : CIVIC_NS_EXT,
					   base ? base->name : UNKNOWN_NAME, NULL, NULL });
}

static int read_extension(struct reader *reader, const xmlNode *node)
{
	char ns[NS_SIZE];
	struct draft draft = { CIVIC_CATYPE_EXTENSION, trimmed_namespace(node, ns), node_name(node),
			       "", "" };
	struct origin origin = node_origin(node, reader->report);
	bool numbered = streq(ns, CIVIC_NS_EXT) && streq(draft.name, UNKNOWN_NAME) &&
			xmlHasNsProp(node, BAD_CAST "CAtype", NULL);

	if (count_other_attributes(node) > (numbered ? 1 : 0))
		return leave_out(reader, node, CIVIC_CODE_EXTENSION,
				 "the option cannot carry its attributes");

	int r = draft_check_size(&draft, &origin);
	if (r == 0)
		r = check_namespace(reader, node, ns);
	if (r == 0)
		r = check_order(reader, node, 1 + BASE_KINDS);
	if (r < 0)
		return r;

	const char *fault = extension_fault(ns, draft.name);
	if (fault)
		return leave_out(reader, node, CIVIC_CODE_EXTENSION, fault);
	return numbered ? read_numbered(reader, node) : add_element(reader, node, draft);
}

static int read_child(struct reader *reader, xmlNode *node, const xmlNode *country)
{
	struct origin origin = node_origin(node, reader->report);

	if (node->type == XML_TEXT_NODE && !xmlIsBlankNode(node))
		return report_warning(&origin, CIVIC_CODE_IGNORED,
				      "text between the elements was left out");
	if (node->type != XML_ELEMENT_NODE)
		return 0;

	if (node == country)
		return check_order(reader, node, 0);
	if (is_base(node, "country"))
		return leave_out(reader, node, CIVIC_CODE_REPEATED, "it comes twice");
	if (xmlFirstElementChild(node))
		return leave_out(reader, node, CIVIC_CODE_EXTENSION,
				 "the option cannot carry its child elements");
	return in_base_namespace(node) ? read_base(reader, node) : read_extension(reader, node);
}

static xmlNode *find_country(xmlNode *address)
{
	FOR_EACH_CHILD (child, address)
		if (is_base(child, "country"))
			return child;
	return NULL;
}

static int read_inherited_language(struct reader *reader, const struct origin *origin)
{
	const xmlNode *holder = reader->source;

	while (holder->parent->type == XML_ELEMENT_NODE && !own_language(holder))
		holder = holder->parent;
	return read_language(reader->language, own_language(holder), origin);
}

static int read_address(struct reader *reader, xmlNode *node)
{
	struct origin origin = node_origin(node, reader->report);
	const xmlNode *country_node = find_country(node);
	AUTO_FREE char *country = node_text(country_node);
	size_t index;
	int r = 0;

	if (!country)
		return -ENOMEM;
	reader->source = node;
	reader->last_position = 0;

	if (!reader->address && !*country)
		return report_refusal(&origin, CIVIC_CODE_COUNTRY,
				      "the address has no country, which the option cannot omit");
	if (!reader->address) {
		struct origin at_country = node_origin(country_node, reader->report);

		r = address_new(&reader->address, country, &at_country);
	}
	if (r == 0)
		r = read_inherited_language(reader, &origin);
	if (r == 0)
		r = seen_earlier(reader, "civicAddress", reader->language, NULL);
	if (r < 0)
		return r;

	/* RFC 5139 §3.5: siblings are translations. Anything else would mix two places. */
	if (r > 0 ||
	    (*country && xmlStrcasecmp(BAD_CAST country, BAD_CAST reader->address->country) != 0))
		return leave_out(reader, node, CIVIC_CODE_IGNORED,
				 "it is not the first address in another language");

	r = check_namespace(reader, node, CIVIC_NS_BASE);
	if (r == 0)
		r = address_add_language(reader->address, reader->language, &index);
	for (xmlNode *child = node->children; child && r == 0; child = child->next)
		r = read_child(reader, child, country_node);
	return r;
}

/* The element that follows in document order, past the children unless `descend`. */
static xmlNode *next_element(xmlNode *node, bool descend)
{
	xmlNode *next = descend ? xmlFirstElementChild(node) : NULL;

	for (; !next && node->type == XML_ELEMENT_NODE; node = node->parent)
		next = xmlNextElementSibling(node);
	return next;
}

static int read_document(struct reader *reader, xmlNode *root)
{
	const xmlNode *first = NULL, *lookalike = NULL;
	bool descend;

	for (xmlNode *node = root; node; node = next_element(node, descend)) {
		bool is_address = is_base(node, "civicAddress");
		bool is_shape = ONE_OF(node_namespace(node), NS_GML, NS_SHAPES);
		int r = 0;

		if (is_address && !first)
			first = node;
		if (is_address && node->parent == first->parent)
			r = read_address(reader, node);
		else if (is_address || is_shape)
			r = leave_out(reader, node, CIVIC_CODE_IGNORED,
				      "only the first civic address is read");
		else if (xmlStrcasecmp(node->name, BAD_CAST "civicAddress") == 0)
			lookalike = node;
		if (r < 0)
			return r;
		descend = !is_address && !is_shape;
	}
	if (first)
		return 0;

	struct origin origin = node_origin(lookalike ? lookalike : root, reader->report);
	if (lookalike)
		return report_refusal(&origin, CIVIC_CODE_NAMESPACE,
				      "{%.300s}%s is not the civicAddress of " CIVIC_NS_BASE,
				      node_namespace(lookalike), node_name(lookalike));
	return report_refusal(&origin, CIVIC_CODE_XML, "the document holds no civicAddress");
}

int civic_address_from_xml(civic_address **address, const char *xml, size_t size,
			   civic_report *report)
{
	AUTO(xmlFreeDoc) xmlDoc *document = NULL;

	int r = document_parse(&document, xml, size, report);
	if (r < 0)
		return r;

	struct reader reader = { .report = report, .sources = xmlHashCreate(16) };
	r = reader.sources ? read_document(&reader, xmlDocGetRootElement(document)) : -ENOMEM;
	xmlHashFree(reader.sources, NULL);
	if (r < 0) {
		civic_address_free(reader.address);
		return r;
	}
	*address = reader.address;
	return 0;
}
