/* SPDX-License-Identifier: MIT */
/* Option bytes to address (RFC 4776 §3, RFC 6848 §3). */
#include "common/utf8.h"
#include "lib/address.h"
#include "lib/text.h"

#define HEADER_SIZE 3 /* what, country */

struct tlv {
	uint8_t type, size;
	const uint8_t *value;
};

struct decoder {
	const uint8_t *data;
	size_t at, end;
	size_t zeros_from; /* where nothing but NUL follows */
	unsigned flags;
	struct origin origin;
	civic_address *address;
	/* RFC 4776 §1: language and script each hold until they are overridden. */
	char language[TAG_SIZE], script[SCRIPT_SIZE], joined[TAG_SIZE];
};

/* Returns 1 for an element, and 0 at the end. */
static int next_tlv(struct decoder *d, struct tlv *tlv)
{
	const uint8_t *start = d->data + d->at;
	size_t left = d->end - d->at;

	d->origin.position = d->at;
	if (left == 0)
		return 0;
	if (d->at >= d->zeros_from)
		return report_warning(&d->origin, CIVIC_CODE_FRAMING,
				      "%zu bytes of NUL padding were left out", left);
	if (left < 2)
		return report_refusal(&d->origin, CIVIC_CODE_TRUNCATED,
				      "CAtype %u is cut off before its length", start[0]);
	if (start[1] > left - 2)
		return report_refusal(&d->origin, CIVIC_CODE_TRUNCATED,
				      "the length of CAtype %u overruns the option: %u bytes are "
				      "announced and %zu remain",
				      start[0], start[1], left - 2);

	*tlv = (struct tlv){ start[0], start[1], start + 2 };
	d->at += 2U + tlv->size;
	return 1;
}

static int read_language_state(struct decoder *d, const struct tlv *tlv)
{
	bool is_script = tlv->type == CATYPE_SCRIPT;
	AUTO_FREE char *text = NULL;

	int r = text_from_bytes(&text, tlv->value, tlv->size,
				is_script ? "the script" : "the language", &d->origin);
	if (r < 0)
		return r;
	r = is_script ? script_read(d->script, text, &d->origin)
		      : language_read(d->language, text, &d->origin);
	if (r < 0)
		return r;

	if (!language_join(d->joined, d->language, d->script) && is_script)
		return report_warning(&d->origin, CIVIC_CODE_LANGUAGE,
				      "script %s does not fit language %s and was left out",
				      d->script, d->language);
	return 0;
}

static int add_text(struct decoder *d, const struct tlv *tlv, const char *ns, const char *name)
{
	AUTO_FREE char *value = NULL;

	int r = text_from_bytes(&value, tlv->value, tlv->size, name, &d->origin);
	if (r < 0)
		return r;
	return address_add(d->address, &(struct draft){ tlv->type, ns, name, d->joined, value },
			   &d->origin);
}

/* RFC 6848 §3.2: namespace SP name SP text, where only the text may hold more spaces. */
static int read_extension(struct decoder *d, const struct tlv *tlv)
{
	const uint8_t *end = tlv->value + tlv->size;
	const uint8_t *first = memchr(tlv->value, ' ', tlv->size);
	const uint8_t *second = first ? memchr(first + 1, ' ', (size_t)(end - first - 1)) : NULL;
	const char *fault = "it is not a namespace, a name and a value with spaces between";
	AUTO_FREE char *ns = NULL, *name = NULL;

	if (second) {
		int r = text_from_bytes(&ns, tlv->value, (size_t)(first - tlv->value),
					"an extension's namespace", &d->origin);
		if (r == 0)
			r = text_from_bytes(&name, first + 1, (size_t)(second - first - 1),
					    "an extension's name", &d->origin);
		if (r == 0)
			r = extension_check(ns, name, &fault);
		if (r < 0)
			return r;
	}
	if (fault)
		return report_warning(&d->origin, CIVIC_CODE_EXTENSION,
				      "CAtype 40 \"%.*s\" was left out: %s", tlv->size,
				      (const char *)tlv->value, fault);

	return add_text(d, &(struct tlv){ tlv->type, (uint8_t)(end - second - 1), second + 1 }, ns,
			name);
}

static int read_element(struct decoder *d, const struct tlv *tlv)
{
	const civic_kind *base = base_kind_by_catype(tlv->type);

	if (base)
		return add_text(d, tlv, base->ns, base->name);
	if (tlv->type == CIVIC_CATYPE_EXTENSION)
		return read_extension(d, tlv);
	if (tlv->type == CATYPE_LANGUAGE || tlv->type == CATYPE_SCRIPT)
		return read_language_state(d, tlv);

	/* RFC 7035 §4.3 puts binary values in the same stream. */
	if ((d->flags & CIVIC_KEEP_UNKNOWN) && utf8_check(tlv->value, tlv->size, false))
		return add_text(d, tlv, CIVIC_NS_EXT, UNKNOWN_NAME);
	return report_warning(&d->origin, CIVIC_CODE_UNKNOWN,
			      "unknown CAtype %u (%u bytes) was left out", tlv->type, tlv->size);
}

/* LLDP-MED sends the same payload behind a length byte, which `what` can never be taken for. */
static int skip_lldp_length(struct decoder *d)
{
	size_t length = d->data[0];

	if (length < HEADER_SIZE || length >= d->end || d->data[1] > 2 ||
	    !all_zero(d->data + 1 + length, d->end - 1 - length))
		return 0;

	size_t padding = d->end - 1 - length;
	d->at = 1;
	d->end = 1 + length;
	return report_warning(&d->origin, CIVIC_CODE_FRAMING,
			      "an LLDP-MED length byte in front%s was left out",
			      padding ? ", with NUL padding behind," : "");
}

static int read_header(struct decoder *d)
{
	if (d->end > CIVIC_MAX_PAYLOAD) {
		d->origin.position = CIVIC_MAX_PAYLOAD;
		return report_refusal(&d->origin, CIVIC_CODE_LIMIT,
				      "the option is longer than 65535 bytes");
	}
	if (d->end < HEADER_SIZE)
		return report_refusal(&d->origin, CIVIC_CODE_TRUNCATED,
				      "the option is too short: %zu bytes, where `what` and the "
				      "country take 3",
				      d->end);

	int r = skip_lldp_length(d);
	if (r < 0)
		return r;

	const uint8_t *header = d->data + d->at;
	if (header[0] > 2)
		return report_refusal(&d->origin, CIVIC_CODE_WHAT,
				      "`what` is %u, and must be 0, 1 or 2", header[0]);

	const struct origin at_country = { d->origin.report, "offset", d->at + 1 };
	r = address_new(&d->address, (char[]){ (char)header[1], (char)header[2], '\0' },
			&at_country);
	d->at += HEADER_SIZE;
	return r < 0 ? r : civic_address_set_what(d->address, header[0]);
}

static int read_elements(struct decoder *d)
{
	struct tlv tlv = { 0 };
	size_t index;
	int r;

	for (d->zeros_from = d->end; d->data[d->zeros_from - 1] == 0;)
		d->zeros_from--; /* ends at the country, at the latest */

	while ((r = next_tlv(d, &tlv)) > 0) {
		r = read_element(d, &tlv);
		if (r < 0)
			return r;
	}
	if (r == 0 && d->address->language_count == 0 && *d->joined)
		return address_add_language(d->address, d->joined, &index);
	return r;
}

int civic_address_decode(civic_address **address, const uint8_t *payload, size_t size,
			 unsigned flags, civic_report *report)
{
	struct decoder d = {
		.data = payload,
		.end = size,
		.flags = flags,
		.origin = { report, "offset", 0 },
	};

	if (flags & ~CIVIC_KEEP_UNKNOWN)
		return -EINVAL;

	int r = read_header(&d);
	if (r == 0)
		r = read_elements(&d);
	if (r < 0) {
		civic_address_free(d.address);
		return r;
	}
	*address = d.address;
	return 0;
}
