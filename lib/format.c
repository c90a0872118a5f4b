/* SPDX-License-Identifier: MIT */
/* An address on one line, for people. Programs should use the elements. */
#include <stdio.h>

#include "lib/patterns.h"
#include "lib/select.h"

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define DIGITS "0123456789"

/* What stands between two values. Where elements are absent, the widest gap holds. */
enum gap {
	GAP_CLOSE, /* parts of one number */
	GAP_SPACE,
	GAP_COMMA,
};

struct line {
	FILE *out;
	const char *country;
	const civic_element **elements;
	const struct pattern *pattern;
	enum gap gap;
	bool started, after_number, after_prefix;
};

static bool is_named(const civic_element *element, const char *name)
{
	return streq(element->name, name) && *element->value &&
	       (element->kind || streq(element->ns, NS_NENA "2"));
}

static const civic_element *find(const struct line *line, const char *name)
{
	for (const civic_element **e = line->elements; *e; e++)
		if (is_named(*e, name))
			return *e;
	return NULL;
}

static const char *value_of(const struct line *line, const char *name)
{
	const civic_element *element = find(line, name);

	return element ? element->value : "";
}

static bool is_lone_letter(const char *text)
{
	return is_letter(text[0]) && !text[1];
}

/* "42" and "42b" do, but "42nd" and the French "5e" cannot be taken for more of a number. */
static bool starts_with_number(const char *text)
{
	const char *rest = text + strspn(text, DIGITS);

	return rest > text && strspn(rest, LETTERS) < 2 && !after_prefix(rest, "e ");
}

static bool ends_with_number(const char *text)
{
	size_t last = strlen(text) - 1;

	return is_digit(text[last]) ||
	       (last > 0 && is_letter(text[last]) && is_digit(text[last - 1]));
}

static const char *separator(const struct line *line, const char *value, const char *joint)
{
	bool numbers_meet = line->after_number && starts_with_number(value);

	if (!line->started)
		return "";
	if (line->gap == GAP_COMMA)
		return ", ";
	if (line->gap == GAP_SPACE)
		return numbers_meet ? ", " : " ";

	/* A223, 12b and 12/3 are written close; "12 1/2" must not become 121/2. */
	if (line->after_prefix || strchr("-/", *value) ||
	    (line->after_number && is_lone_letter(value)))
		return "";
	return numbers_meet && !ONE_OF(value, "1/2", "1/3", "2/3", "1/4", "3/4") ? joint : " ";
}

static void put(struct line *line, const char *value, const char *joint)
{
	bool is_suffix = line->gap == GAP_CLOSE && line->after_number && is_lone_letter(value);

	fprintf(line->out, "%s%s", separator(line, value, joint), value);
	line->started = true;
	line->after_number = is_suffix || ends_with_number(value);
	line->after_prefix =
		!is_suffix && (is_lone_letter(value) || strchr("-/", value[strlen(value) - 1]));
	line->gap = GAP_CLOSE;
}

static void widen(struct line *line, enum gap gap)
{
	if (gap > line->gap)
		line->gap = gap;
}

/* RFC 5774 §A.5: an Austrian house number is a row of fields. */
static void put_fields(struct line *line, const char *fields)
{
	char field[3 * MAX_VALUE + 1];

	for (size_t length; *(fields += strspn(fields, "; ")); fields += length) {
		length = strcspn(fields, ";");
		snprintf(field, sizeof(field), "%.*s", (int)length, fields);
		put(line, field, "/");
	}
}

static void put_element(struct line *line, const civic_element *element)
{
	const char *label = label_for(element->name, element->value);

	if (label && !(streq(element->name, "UNIT_VALUE") && find(line, "UNIT_PRETYPE"))) {
		widen(line, GAP_COMMA);
		put(line, label, NULL);
		widen(line, GAP_SPACE);
		put(line, element->value, NULL);
		widen(line, GAP_COMMA);
	} else if (streq(element->name, "HNO") && streq(line->country, "AT")) {
		put_fields(line, element->value);
	} else {
		put(line, element->value, "-");
	}
}

static bool type_comes_first(const struct line *line)
{
	const civic_element *type = find(line, "STS");

	return type &&
	       street_type_leads(line->country, value_of(line, "A1"), type->language, type->value);
}

/* Older servers put the street in A6, which RFC 5139 §3.2 forbade. In Japan it numbers a block. */
static bool street_is_in_a6(const struct line *line)
{
	bool is_block = streq(line->country, "JP") &&
			(line->pattern->east_asian_script || is_digit(*value_of(line, "A6")));

	return !find(line, "RD") && !is_block;
}

static bool is_chome(const struct line *line)
{
	return strstr(line->pattern->text, "chome") && is_digit(*value_of(line, "A5"));
}

/* The element that fills a pattern's slot, or NULL if it goes elsewhere. */
static const char *element_for(const struct line *line, const char *slot)
{
	const char *postal_town = value_of(line, "PCN");
	bool two_towns = *postal_town && strcasecmp(postal_town, value_of(line, "A3")) != 0;

	if (streq(slot, "town"))
		return two_towns ? "PCN" : "A3";
	if (streq(slot, "A3"))
		return two_towns ? slot : NULL;
	if (streq(slot, "RD"))
		return street_is_in_a6(line) ? "A6" : slot;
	if (streq(slot, "A6"))
		return street_is_in_a6(line) ? NULL : slot;
	if (ONE_OF(slot, "type", "STS"))
		return type_comes_first(line) == streq(slot, "type") ? "STS" : NULL;
	if (ONE_OF(slot, "chome", "A5"))
		return is_chome(line) == streq(slot, "chome") ? "A5" : NULL;
	return slot;
}

/* NENA gives some things both whole and in parts. Returns whether anything was written. */
static bool put_slot(struct line *line, const char *slot)
{
	const char *name = element_for(line, slot);
	const char *whole = streq(name, "LMKP")                 ? value_of(line, "LMK")
			    : ONE_OF(name, "HNP", "HNO", "HNS") ? value_of(line, "HNC")
								: "";
	bool written = false;

	for (const civic_element **e = line->elements; name && *e; e++) {
		if (!is_named(*e, name) || strcasestr(whole, (*e)->value))
			continue;
		if (written)
			widen(line, GAP_COMMA);
		put_element(line, *e);
		written = true;
	}
	return written;
}

static void put_pattern(struct line *line)
{
	bool written = false;
	char slot[SLOT_SIZE];

	for (const char *at = line->pattern->text; *at;) {
		size_t length = strcspn(at, GAPS);

		if (length > 0) {
			snprintf(slot, sizeof(slot), "%.*s", (int)length, at);
			written = put_slot(line, slot);
		} else if (*at == ',' || (*at == ';' && written)) {
			widen(line, GAP_COMMA);
		} else if (*at == ' ') {
			widen(line, GAP_SPACE);
		}
		at += length ? length : 1;
	}
	widen(line, GAP_COMMA);
	put(line, line->country, NULL);
}

/* From U+3000 on: Chinese characters, kana and hangul. */
static bool in_east_asian_script(const struct line *line)
{
	static const char *const names[] = { "RD", "A6", "A5", "A4", "A3", "A2", "A1" };

	for (size_t i = 0; i < COUNT_OF(names); i++)
		if ((uint8_t)*value_of(line, names[i]) >= 0xe3)
			return true;
	return false;
}

int civic_address_format(const civic_address *address, const civic_options *options, char **text)
{
	AUTO_FREE size_t *order = select_language_order(address, options_or_defaults(options));
	AUTO_FREE const civic_element **elements = order ? select_merged(address, order, 0) : NULL;
	AUTO_FREE char *buffer = NULL;
	size_t size;

	FILE *out = elements ? open_memstream(&buffer, &size) : NULL;
	if (!out)
		return -ENOMEM;

	struct line line = { .out = out, .country = address->country, .elements = elements };
	line.pattern = pattern_for(address->country, in_east_asian_script(&line));
	put_pattern(&line);

	bool failed = ferror(out);
	if (fclose(out) != 0 || failed || !buffer)
		return -ENOMEM;
	*text = TAKE(buffer);
	return 0;
}
