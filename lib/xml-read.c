/* SPDX-License-Identifier: MIT */
/* civicAddress to address (RFC 5139, RFC 6848 §3.2), and which location of several counts. */
#include <limits.h>
#include <stdio.h>

#include "lib/address.h"
#include "lib/gml-read.h"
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
	civic_geo *geo; /* NULL if only an address is wanted */
	bool has_geo;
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

	const char *fault;
	if (extension_check(ns, draft.name, &fault) < 0)
		return -ENOMEM;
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

static bool is_shape(const xmlNode *node)
{
	/* RFC 4119 wrapped its shapes in gml:location. */
	return ONE_OF(node_namespace(node), NS_GML, NS_SHAPES) &&
	       !streq(node_name(node), "location");
}

/* The first address or shape from node on. */
static xmlNode *find_location(xmlNode *node)
{
	while (node && !is_base(node, "civicAddress") && !is_shape(node))
		node = next_element(node, true);
	return node;
}

static xmlNode *next_location(xmlNode *location)
{
	return find_location(next_element(location, false));
}

/* RFC 5491 §3, rule 8: a device's location, or else a tuple's, or else a person's. */
static int rank_of(const xmlNode *node)
{
	for (; node->type == XML_ELEMENT_NODE; node = node->parent) {
		if (streq(node_name(node), "device"))
			return 0;
		if (streq(node_name(node), "person"))
			return 2;
	}
	return 1;
}

/* A LoST answer draws a service's area with the same shapes. */
static bool is_wanted(const struct reader *reader, const xmlNode *node)
{
	return !is_shape(node) ||
	       (reader->geo && !(node->parent->type == XML_ELEMENT_NODE &&
				 streq(node_name(node->parent), "serviceBoundary")));
}

/* RFC 5491 §3.2: an address without a country that goes with a shape adds its floor. */
static int read_floor(struct reader *reader, xmlNode *node)
{
	int r = 0;

	FOR_EACH_CHILD (child, node) {
		AUTO_FREE char *text = node_text(child);

		if (!text)
			return -ENOMEM;
		if (r == 0 && !(is_base(child, "FLR") && floor_read(reader->geo, text)))
			r = leave_out(
				reader, child, CIVIC_CODE_IGNORED,
				"without a country, only an altitude or a floor's number is kept");
	}
	return r;
}

/* An unusable shape is the cause of a refusal only if there is no address to fall back on. */
static int read_shape(struct reader *reader, xmlNode *node, bool is_alone)
{
	struct origin origin = node_origin(node, reader->report);
	const char *fault, *loss;

	int r = shape_read(reader->geo, node, &fault, &loss);
	reader->has_geo = r == 0 && !fault;
	if (reader->has_geo && loss)
		return report_warning(&origin, CIVIC_CODE_COORDINATES, "%.255s: %s",
				      node_name(node), loss);
	if (r < 0 || !fault)
		return r;
	if (is_alone)
		return report_refusal(&origin, CIVIC_CODE_COORDINATES, "%.255s cannot be read: %s",
				      node_name(node), fault);
	return leave_out(reader, node, CIVIC_CODE_COORDINATES, fault);
}

static int refuse_document(struct reader *reader, xmlNode *root)
{
	xmlNode *lookalike = root;

	while (lookalike && xmlStrcasecmp(lookalike->name, BAD_CAST "civicAddress") != 0)
		lookalike = next_element(lookalike, true);

	struct origin origin = node_origin(lookalike ? lookalike : root, reader->report);
	if (lookalike)
		return report_refusal(&origin, CIVIC_CODE_NAMESPACE,
				      "{%.300s}%s is not the civicAddress of " CIVIC_NS_BASE,
				      node_namespace(lookalike), node_name(lookalike));
	return report_refusal(&origin, CIVIC_CODE_XML, "the document holds no civicAddress%s",
			      reader->geo ? " and no coordinates" : "");
}

/* Rule 3: locations of one rank describe one place, so an address and a shape go together. */
struct chosen {
	xmlNode *address, *shape, *floor;
};

static struct chosen choose(const struct reader *reader, xmlNode *root)
{
	struct chosen chosen = { 0 };
	int best = INT_MAX;

	for (xmlNode *node = find_location(root); node; node = next_location(node)) {
		int rank = rank_of(node);

		if (!is_wanted(reader, node) || rank > best)
			continue;
		if (rank < best)
			chosen = (struct chosen){ 0 };
		best = rank;

		xmlNode **role = &chosen.address;
		if (is_shape(node))
			role = &chosen.shape;
		else if (chosen.shape && chosen.shape->parent == node->parent &&
			 !find_country(node))
			role = &chosen.floor;
		if (!*role)
			*role = node;
	}
	return chosen;
}

static int read_document(struct reader *reader, xmlNode *root)
{
	struct chosen chosen = choose(reader, root);
	int r = 0;

	if (!chosen.address && !chosen.shape)
		return refuse_document(reader, root);

	for (xmlNode *node = find_location(root); node && r == 0; node = next_location(node)) {
		if (node == chosen.shape)
			r = read_shape(reader, node, !chosen.address);
		else if (node == chosen.floor && reader->has_geo)
			r = read_floor(reader, node);
		else if (!is_shape(node) && node != chosen.floor && chosen.address &&
			 node->parent == chosen.address->parent)
			r = read_address(reader, node);
		else
			r = leave_out(reader, node, CIVIC_CODE_IGNORED,
				      is_wanted(reader, node)
					      ? "only one location is read: the first of a device, "
						"or else "
						"of a tuple, or else of a person"
					      : "only a civic address is read here");
	}
	return r;
}

static int read_xml(civic_address **address, uint8_t *coordinates, const char *xml, size_t size,
		    civic_report *report)
{
	AUTO(xmlFreeDoc) xmlDoc *document = NULL;
	civic_geo geo;

	int r = document_parse(&document, xml, size, report);
	if (r < 0)
		return r;

	struct reader reader = { .report = report,
				 .sources = xmlHashCreate(16),
				 .geo = coordinates ? &geo : NULL };
	r = reader.sources ? read_document(&reader, xmlDocGetRootElement(document)) : -ENOMEM;
	xmlHashFree(reader.sources, NULL);
	if (r < 0) {
		civic_address_free(reader.address);
		return r;
	}
	*address = reader.address;
	if (reader.has_geo)
		geo_write(coordinates, &geo);
	else if (coordinates)
		memset(coordinates, 0, CIVIC_GEO_SIZE);
	return 0;
}

int civic_address_from_xml(civic_address **address, const char *xml, size_t size,
			   civic_report *report)
{
	return read_xml(address, NULL, xml, size, report);
}

int civic_pidf_read(civic_address **address, uint8_t coordinates[CIVIC_GEO_SIZE], const char *xml,
		    size_t size, civic_report *report)
{
	return read_xml(address, coordinates, xml, size, report);
}
