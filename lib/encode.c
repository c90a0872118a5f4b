/* SPDX-License-Identifier: MIT */
/* Address to option bytes (RFC 4776 §3, RFC 6848 §3). */
#include <stdio.h>

#include "lib/address.h"

/* Room for the bytes that one last element and its language may add before the limit is seen. */
#define CAPACITY (CIVIC_MAX_PAYLOAD + 1024)

struct encoder {
	uint8_t *data;
	size_t size;
	size_t scripts_from; /* the first language that may use CAtype 128 */
};

static void put_tlv(struct encoder *e, uint8_t catype, const char *value)
{
	size_t length = strlen(value);

	e->data[e->size++] = catype;
	e->data[e->size++] = (uint8_t)length;
	memcpy(e->data + e->size, value, length);
	e->size += length;
}

/*
 * A script holds until the next one and cannot be unset (RFC 4776 §1). So it stays inside its tag
 * if a language without one is still to come.
 */
static size_t first_language_with_scripts(const civic_address *address)
{
	size_t first = address->language_count;

	for (; first > 0; first--) {
		char tag[TAG_SIZE], script[SCRIPT_SIZE];

		language_split(address->languages[first - 1]->tag, tag, script);
		if (!*script)
			break;
	}
	return first;
}

static void put_language(struct encoder *e, const civic_address *address, size_t index)
{
	const char *joined = civic_address_language(address, index);
	char tag[TAG_SIZE], script[SCRIPT_SIZE];

	if (is_empty(joined)) {
		if (index > 0)
			put_tlv(e, CATYPE_LANGUAGE, "i-default");
	} else if (index < e->scripts_from) {
		put_tlv(e, CATYPE_LANGUAGE, joined);
	} else {
		language_split(joined, tag, script);
		put_tlv(e, CATYPE_LANGUAGE, tag);
		put_tlv(e, CATYPE_SCRIPT, script);
	}
}

static int put_element(struct encoder *e, const civic_element *element, const struct origin *origin)
{
	char text[MAX_VALUE + 1];

	/* Text that was read as Windows-1252 has grown. */
	int r = draft_check_size(
		&(struct draft){ element->catype, element->ns, element->name, "", element->value },
		origin);
	if (r < 0)
		return r;

	if (element->catype == CIVIC_CATYPE_EXTENSION)
		snprintf(text, sizeof(text), "%s %s %s", element->ns, element->name,
			 element->value);
	else
		snprintf(text, sizeof(text), "%s", element->value);
	put_tlv(e, element->catype, text);
	return 0;
}

/* RFC 4776 §3.4: by language, then by ascending CAtype. Extensions keep their order. */
static int compare_wire_order(const void *left, const void *right, void *elements)
{
	size_t i = *(const size_t *)left, j = *(const size_t *)right;
	const civic_element *a = ((civic_element **)elements)[i];
	const civic_element *b = ((civic_element **)elements)[j];

	if (a->language_index != b->language_index)
		return a->language_index < b->language_index ? -1 : 1;
	if (element_is_base(a) != element_is_base(b))
		return element_is_base(a) ? -1 : 1;
	if (element_is_base(a))
		return a->catype - b->catype;
	return i < j ? -1 : i > j;
}

int civic_address_encode(const civic_address *address, uint8_t **payload, size_t *size,
			 civic_report *report)
{
	const struct origin origin = { .report = report };
	AUTO_FREE size_t *order = calloc(address->element_count + 1, sizeof(*order));
	AUTO_FREE uint8_t *data = malloc(CAPACITY);
	size_t language = 0;

	if (!order || !data)
		return -ENOMEM;
	for (size_t i = 0; i < address->element_count; i++)
		order[i] = i;
	qsort_r(order, address->element_count, sizeof(*order), compare_wire_order,
		address->elements);

	struct encoder e = { data, 3, first_language_with_scripts(address) };
	data[0] = address->what;
	memcpy(data + 1, address->country, 2);
	put_language(&e, address, language);

	for (size_t i = 0; i < address->element_count; i++) {
		const civic_element *element = address->elements[order[i]];

		if (element->language_index != language) {
			language = element->language_index;
			put_language(&e, address, language);
		}
		int r = put_element(&e, element, &origin);
		if (r < 0)
			return r;
		if (e.size > CIVIC_MAX_PAYLOAD)
			return report_refusal(&origin, CIVIC_CODE_LIMIT,
					      "the option passes its limit of 65535 bytes at %s",
					      element->name);
	}

	*payload = TAKE(data);
	*size = e.size;
	return 0;
}
