/* SPDX-License-Identifier: MIT */
/* Parses XML from anyone: no DOCTYPE, no entities, no network, and bounded cost. */
#pragma once

#include <libxml/tree.h>

#include "lib/report.h"

DEFINE_AUTO(xmlDoc *, xmlFreeDoc);

#define FOR_EACH_CHILD(child, parent)                              \
	for (xmlNode *child = xmlFirstElementChild(parent); child; \
	     child = xmlNextElementSibling(child))

int document_parse(xmlDoc **document, const char *xml, size_t size, civic_report *report);

struct origin node_origin(const xmlNode *node, civic_report *report);
/* "" for an element in no namespace. */
const char *node_namespace(const xmlNode *node);
bool node_is(const xmlNode *node, const char *ns, const char *name);
/* The element that follows in document order, past the children unless `descend`. */
xmlNode *next_element(xmlNode *node, bool descend);

/* Both return collapsed text for free(), "" for what is absent, and NULL without memory. */
char *node_text(const xmlNode *node);
char *node_attribute(const xmlNode *node, const char *name);

static inline const char *node_name(const xmlNode *node)
{
	return (const char *)node->name;
}
