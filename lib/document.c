/* SPDX-License-Identifier: MIT */
#include "lib/document.h"

#include <stdio.h>

#include <libxml/SAX2.h>
#include <libxml/parser.h>

#include "lib/text.h"

#define MAX_DEPTH 64

/* Before 2.12, libxml2 compares each of these with all the earlier ones. */
#define MAX_ATTRIBUTES 1024
#define MAX_NAMESPACES 4096

#if LIBXML_VERSION >= 21200
typedef const xmlError reported_error;
#else
typedef xmlError reported_error;
#endif

struct parse {
	xmlParserCtxt *context;
	const char *rest;
	size_t left;
	unsigned depth;
	int namespaces[MAX_DEPTH + 1]; /* how many are in scope at each depth */
	/* The first fault; what follows it is mostly its echo. */
	civic_code code;
	int line;
	char message[256];
};

static void fail(struct parse *parse, civic_code code, const char *message, const char *detail)
{
	if (parse->code != CIVIC_CODE_NONE)
		return;
	parse->code = code;
	parse->line = xmlSAX2GetLineNumber(parse->context);
	snprintf(parse->message, sizeof(parse->message), "%s%s", message, detail);
}

static void on_error(void *userdata, reported_error *error)
{
	/* What makes a namespace unusable is judged later, element by element. */
	if (error->level >= XML_ERR_ERROR && error->code != XML_WAR_NS_URI)
		fail(userdata, CIVIC_CODE_XML,
		     "the XML is not well-formed: ", or_empty(error->message));
}

static void check_counts(struct parse *parse, int attributes, int namespaces)
{
	if (attributes > MAX_ATTRIBUTES)
		fail(parse, CIVIC_CODE_LIMIT, "an element has more than 1024 attributes", "");
	if (namespaces > MAX_NAMESPACES)
		fail(parse, CIVIC_CODE_LIMIT, "more than 4096 namespaces are in scope", "");
}

/* Feeding the parser piecemeal is the only chance to stop it in the middle of a tag. */
static int on_read(void *userdata, char *buffer, int capacity)
{
	struct parse *parse = userdata;
	size_t size = parse->left < (size_t)capacity ? parse->left : (size_t)capacity;

#if LIBXML_VERSION < 21200
	/* Five slots for an attribute, in an array that doubles; two for a namespace. */
	check_counts(parse, (parse->context->maxatts - 100) / 10, parse->context->nsNr / 2);
#endif
	if (parse->code != CIVIC_CODE_NONE)
		return 0;

	memcpy(buffer, parse->rest, size);
	parse->rest += size;
	parse->left -= size;
	return (int)size;
}

static void on_doctype(void *context, UNUSED const xmlChar *name, UNUSED const xmlChar *public_id,
		       UNUSED const xmlChar *system_id)
{
	fail(((xmlParserCtxt *)context)->_private, CIVIC_CODE_XML,
	     "a DOCTYPE is not accepted; remove it, and write out any entities", "");
	xmlStopParser(context);
}

static void on_start(void *context, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri,
		     int namespace_count, const xmlChar **namespaces, int attribute_count,
		     int defaulted_count, const xmlChar **attributes)
{
	struct parse *parse = ((xmlParserCtxt *)context)->_private;

	if (++parse->depth > MAX_DEPTH) {
		fail(parse, CIVIC_CODE_LIMIT, "the XML is nested deeper than 64 levels", "");
	} else {
		parse->namespaces[parse->depth] =
			parse->namespaces[parse->depth - 1] + namespace_count;
		check_counts(parse, attribute_count, parse->namespaces[parse->depth]);
	}
	if (parse->code == CIVIC_CODE_LIMIT) {
		xmlStopParser(context);
		return;
	}
	xmlSAX2StartElementNs(context, name, prefix, uri, namespace_count, namespaces,
			      attribute_count, defaulted_count, attributes);
}

static void on_end(void *context, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri)
{
	struct parse *parse = ((xmlParserCtxt *)context)->_private;

	parse->depth--;
	xmlSAX2EndElementNs(context, name, prefix, uri);
}

static xmlDoc *run_parser(struct parse *parse)
{
	/* Encoding errors bypass the context, so borrow this thread's handler. */
	xmlStructuredErrorFunc outer_handler = xmlStructuredError;
	void *outer_userdata = xmlStructuredErrorContext;
	xmlParserCtxt *context = parse->context;

	context->_private = parse;
	context->sax->internalSubset = on_doctype;
	context->sax->startElementNs = on_start;
	context->sax->endElementNs = on_end;

	/* Without a DOCTYPE, NOENT only resolves "&amp;" and its like in namespace names. */
	xmlSetStructuredErrorFunc(parse, on_error);
	xmlDoc *document = xmlCtxtReadIO(context, on_read, NULL, parse, NULL, NULL,
					 XML_PARSE_NONET | XML_PARSE_NOENT | XML_PARSE_NOCDATA |
						 XML_PARSE_BIG_LINES);
	xmlSetStructuredErrorFunc(outer_userdata, outer_handler);
	return document;
}

int document_parse(xmlDoc **document, const char *xml, size_t size, civic_report *report)
{
	struct origin origin = { .report = report };

	if (size == 0)
		return report_refusal(&origin, CIVIC_CODE_XML, "the document is empty");
	if (size > CIVIC_MAX_XML)
		return report_refusal(&origin, CIVIC_CODE_LIMIT, "the XML is larger than 1 MiB");

	xmlInitParser();
	struct parse parse = { .context = xmlNewParserCtxt(), .rest = xml, .left = size };
	if (!parse.context)
		return -ENOMEM;
	AUTO(xmlFreeDoc) xmlDoc *parsed = run_parser(&parse);
	xmlFreeParserCtxt(parse.context);

	if (parse.code != CIVIC_CODE_NONE) {
		origin = (struct origin){ report, "line", parse.line > 0 ? (size_t)parse.line : 1 };
		return report_refusal(&origin, parse.code, "%s", text_collapse(parse.message));
	}
	if (!parsed || !xmlDocGetRootElement(parsed))
		return report_refusal(&origin, CIVIC_CODE_XML, "the XML is not well-formed");
	*document = TAKE(parsed);
	return 0;
}

struct origin node_origin(const xmlNode *node, civic_report *report)
{
	long line = xmlGetLineNo(node);

	return (struct origin){ report, "line", line > 0 ? (size_t)line : 1 };
}

const char *node_namespace(const xmlNode *node)
{
	return node->ns ? or_empty((const char *)node->ns->href) : "";
}

bool node_is(const xmlNode *node, const char *ns, const char *name)
{
	return streq(node_name(node), name) && streq(node_namespace(node), ns);
}

xmlNode *next_element(xmlNode *node, bool descend)
{
	xmlNode *next = descend ? xmlFirstElementChild(node) : NULL;

	for (; !next && node->type == XML_ELEMENT_NODE; node = node->parent)
		next = xmlNextElementSibling(node);
	return next;
}

char *node_text(const xmlNode *node)
{
	xmlChar *content = node ? xmlNodeGetContent(node) : NULL;
	char *text = node && !content ? NULL : strdup(or_empty((const char *)content));

	xmlFree(content);
	return text ? text_collapse(text) : NULL;
}

char *node_attribute(const xmlNode *node, const char *name)
{
	return node_text((const xmlNode *)xmlHasNsProp(node, BAD_CAST name, NULL));
}
