/* SPDX-License-Identifier: MIT */
/* A LoST server's answer (RFC 5222 §8.4 and §13, RFC 6848 §6). */
#include <stdio.h>

#include "lib/address.h"
#include "lib/document.h"

#define MAX_NAME 600 /* nothing longer names an element of an option */

struct strings {
	char **items;
	size_t count;
};

struct mapping {
	char *name, *service, *dial_string, *expires;
	struct strings uris;
};

struct civic_lost {
	char *redirect;
	bool failed;
	struct strings problem_names, problem_messages, invalid_names;
	struct mapping *mappings;
	size_t mapping_count;
	xmlHashTable *verdicts; /* by name and namespace */
	bool warned_bare_names;
};

/* Takes item, which may be the NULL of a failed allocation. */
static int strings_take(struct strings *list, char *item)
{
	if (!item || !GROW(list->items, list->count)) {
		free(item);
		return -ENOMEM;
	}
	list->items[list->count++] = item;
	return 0;
}

static const char *strings_at(const struct strings *list, size_t index)
{
	return index < list->count ? list->items[index] : NULL;
}

static void strings_clear(struct strings *list)
{
	for (size_t i = 0; i < list->count; i++)
		free(list->items[i]);
	free(list->items);
}

void civic_lost_free(civic_lost *response)
{
	if (!response)
		return;
	for (size_t i = 0; i < response->mapping_count; i++) {
		struct mapping *mapping = &response->mappings[i];

		free(mapping->name);
		free(mapping->service);
		free(mapping->dial_string);
		free(mapping->expires);
		strings_clear(&mapping->uris);
	}
	free(response->mappings);
	strings_clear(&response->problem_names);
	strings_clear(&response->problem_messages);
	strings_clear(&response->invalid_names);
	xmlHashFree(response->verdicts, NULL);
	free(response->redirect);
	free(response);
}

static char *child_text(xmlNode *parent, const char *name)
{
	FOR_EACH_CHILD (child, parent)
		if (node_is(child, NS_LOST, name))
			return node_text(child);
	return node_text(NULL);
}

static int read_mapping(civic_lost *response, xmlNode *node)
{
	if (!GROW(response->mappings, response->mapping_count))
		return -ENOMEM;

	struct mapping *mapping = &response->mappings[response->mapping_count++];
	*mapping = (struct mapping){
		.name = child_text(node, "displayName"),
		.service = child_text(node, "service"),
		.dial_string = child_text(node, "serviceNumber"),
		.expires = node_attribute(node, "expires"),
	};
	if (!mapping->name || !mapping->service || !mapping->dial_string || !mapping->expires)
		return -ENOMEM;

	FOR_EACH_CHILD (child, node)
		if (node_is(child, NS_LOST, "uri") &&
		    strings_take(&mapping->uris, node_text(child)) < 0)
			return -ENOMEM;
	return 0;
}

static int read_problems(civic_lost *response, xmlNode *container)
{
	FOR_EACH_CHILD (child, container)
		if (strings_take(&response->problem_names, strdup(node_name(child))) < 0 ||
		    strings_take(&response->problem_messages, node_attribute(child, "message")) < 0)
			return -ENOMEM;
	return 0;
}

static uintptr_t stored_verdict(const civic_lost *response, const char *ns, const char *name)
{
	return (uintptr_t)xmlHashLookup2(response->verdicts, BAD_CAST name, BAD_CAST ns);
}

/* Where a server contradicts itself, "invalid" stands. */
static int store_verdict(civic_lost *response, const char *ns, const char *name,
			 civic_verdict verdict)
{
	char *qualified;

	if (verdict <= stored_verdict(response, ns, name))
		return 0;
	if (xmlHashUpdateEntry2(response->verdicts, BAD_CAST name, BAD_CAST ns,
				(void *)(uintptr_t)verdict, NULL) < 0)
		return -ENOMEM;
	if (verdict != CIVIC_INVALID)
		return 0;
	if (asprintf(&qualified, "{%s}%s", ns, name) < 0)
		return -ENOMEM;
	return strings_take(&response->invalid_names, qualified);
}

/* RFC 6848 §6: a list holds QNames, so a prefix means what is declared for it there. */
static int read_name(civic_lost *response, xmlNode *list, char *word, civic_verdict verdict,
		     civic_report *report)
{
	struct origin origin = node_origin(list, report);
	char *colon = strchr(word, ':');
	int r = 0;

	if (colon)
		*colon = '\0';
	const xmlNs *declaration = xmlSearchNs(list->doc, list, colon ? BAD_CAST word : NULL);
	const char *ns = declaration ? or_empty((const char *)declaration->href) : "";
	if (colon)
		*colon = ':';
	const char *name = colon && *ns ? colon + 1 : word;

	if (strnlen(ns, MAX_NAME) == MAX_NAME)
		return report_refusal(&origin, CIVIC_CODE_LIMIT,
				      "the namespace of %.80s is too long", word);
	if (colon && !*ns) {
		r = report_warning(&origin, CIVIC_CODE_NAMESPACE,
				   "the prefix of %s is not declared, so it names no element",
				   word);
	} else if (!colon && ONE_OF(ns, "", NS_LOST)) {
		ns = CIVIC_NS_BASE;
		if (!response->warned_bare_names)
			r = report_warning(&origin, CIVIC_CODE_NAMESPACE,
					   "bare names such as %s were read as base elements",
					   word);
		response->warned_bare_names = true;
	}
	return r < 0 ? r : store_verdict(response, ns, name, verdict);
}

static int read_validation(civic_lost *response, xmlNode *validation, civic_report *report)
{
	static const char *const lists[] = {
		[CIVIC_UNCHECKED] = "unchecked",
		[CIVIC_VALID] = "valid",
		[CIVIC_INVALID] = "invalid",
	};

	FOR_EACH_CHILD (list, validation) {
		civic_verdict verdict = CIVIC_UNCHECKED;

		while (verdict <= CIVIC_INVALID && !node_is(list, NS_LOST, lists[verdict]))
			verdict++;
		if (verdict > CIVIC_INVALID)
			continue;

		AUTO_FREE char *words = node_text(list);
		if (!words)
			return -ENOMEM;
		for (char *rest, *word = strtok_r(words, " ", &rest); word;
		     word = strtok_r(NULL, " ", &rest)) {
			int r = read_name(response, list, word, verdict, report);
			if (r < 0)
				return r;
		}
	}
	return 0;
}

static int read_mappings(civic_lost *response, xmlNode *root, civic_report *report)
{
	struct origin origin = node_origin(root, report);

	FOR_EACH_CHILD (child, root) {
		int r = 0;

		if (node_is(child, NS_LOST, "mapping"))
			r = read_mapping(response, child);
		else if (node_is(child, NS_LOST, "locationValidation"))
			r = read_validation(response, child, report);
		else if (node_is(child, NS_LOST, "warnings"))
			r = read_problems(response, child);
		if (r < 0)
			return r;
	}
	if (response->mapping_count == 0)
		return report_refusal(&origin, CIVIC_CODE_XML, "the response holds no mapping");
	return 0;
}

static int read_message(civic_lost *response, xmlNode *root, civic_report *report)
{
	struct origin origin = node_origin(root, report);

	if (node_is(root, NS_LOST, "findServiceResponse"))
		return read_mappings(response, root, report);
	if (node_is(root, NS_LOST, "errors")) {
		response->failed = true;
		return read_problems(response, root);
	}
	if (!node_is(root, NS_LOST, "redirect"))
		return report_refusal(&origin, CIVIC_CODE_XML,
				      "{%.300s}%.255s is not a LoST answer to findService",
				      node_namespace(root), node_name(root));

	response->redirect = node_attribute(root, "target");
	if (!response->redirect)
		return -ENOMEM;
	if (!*response->redirect)
		return report_refusal(&origin, CIVIC_CODE_XML, "the redirect has no target");
	return 0;
}

int civic_lost_read(civic_lost **response, const char *xml, size_t size, civic_report *report)
{
	AUTO(xmlFreeDoc) xmlDoc *document = NULL;

	int r = document_parse(&document, xml, size, report);
	if (r < 0)
		return r;

	AUTO(civic_lost_free) civic_lost *parsed = calloc(1, sizeof(*parsed));
	if (!parsed)
		return -ENOMEM;
	parsed->verdicts = xmlHashCreate(16);
	r = parsed->verdicts ? read_message(parsed, xmlDocGetRootElement(document), report)
			     : -ENOMEM;
	if (r < 0)
		return r;
	*response = TAKE(parsed);
	return 0;
}

civic_verdict civic_lost_verdict(const civic_lost *response, const civic_element *element)
{
	char numbered[sizeof("CAtype255")];

	if (!element)
		return (civic_verdict)stored_verdict(response, CIVIC_NS_BASE, "country");
	if (!element_is_unknown(element))
		return (civic_verdict)stored_verdict(response, element->ns, element->name);

	snprintf(numbered, sizeof(numbered), "CAtype%u", element->catype);
	return (civic_verdict)stored_verdict(response, CIVIC_NS_EXT, numbered);
}

const char *civic_lost_invalid_name(const civic_lost *response, size_t index)
{
	return strings_at(&response->invalid_names, index);
}

const char *civic_lost_redirect(const civic_lost *response)
{
	return response->redirect;
}

bool civic_lost_failed(const civic_lost *response)
{
	return response->failed;
}

const char *civic_lost_problem_name(const civic_lost *response, size_t index)
{
	return strings_at(&response->problem_names, index);
}

const char *civic_lost_problem_message(const civic_lost *response, size_t index)
{
	return strings_at(&response->problem_messages, index);
}

size_t civic_lost_mapping_count(const civic_lost *response)
{
	return response->mapping_count;
}

static const struct mapping *mapping_at(const civic_lost *response, size_t index)
{
	static const struct mapping none;

	return index < response->mapping_count ? &response->mappings[index] : &none;
}

const char *civic_lost_mapping_name(const civic_lost *response, size_t mapping)
{
	return mapping_at(response, mapping)->name;
}

const char *civic_lost_mapping_service(const civic_lost *response, size_t mapping)
{
	return mapping_at(response, mapping)->service;
}

const char *civic_lost_mapping_dial_string(const civic_lost *response, size_t mapping)
{
	return mapping_at(response, mapping)->dial_string;
}

const char *civic_lost_mapping_expires(const civic_lost *response, size_t mapping)
{
	return mapping_at(response, mapping)->expires;
}

const char *civic_lost_mapping_uri(const civic_lost *response, size_t mapping, size_t index)
{
	return strings_at(&mapping_at(response, mapping)->uris, index);
}
