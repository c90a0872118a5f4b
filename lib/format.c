/* SPDX-License-Identifier: MIT */
/* An address on one line, for people. Programs should use the elements. */
#include <stdio.h>

#include "lib/select.h"

struct line {
	FILE *out;
	const char *country;
	const civic_element **elements;
	const char *separator; /* what the next word needs in front */
};

static const char *value_of(const struct line *line, const char *name)
{
	for (const civic_element **e = line->elements; *e; e++)
		if ((*e)->kind && streq((*e)->name, name) && *(*e)->value)
			return (*e)->value;
	return NULL;
}

static bool country_in(const struct line *line, const char *list)
{
	return strstr(list, line->country);
}

static void put_word(struct line *line, const char *word)
{
	if (!word)
		return;
	fprintf(line->out, "%s%s", line->separator, word);
	line->separator = " ";
}

static void end_part(struct line *line)
{
	if (*line->separator)
		line->separator = ", ";
}

static void put_words(struct line *line, const char *const *names)
{
	for (; *names; names++)
		put_word(line, value_of(line, *names));
}
#define WORDS(line, ...) put_words(line, (const char *const[]){ __VA_ARGS__, NULL })

static void put_parts(struct line *line, const char *const *names)
{
	for (; *names; names++) {
		put_word(line, value_of(line, *names));
		end_part(line);
	}
}
#define PARTS(line, ...) put_parts(line, (const char *const[]){ __VA_ARGS__, NULL })

/* "Floor 3", but "Suite 75" and "Postfach 1000" as they are. */
static void put_labelled(struct line *line, const char *name, const char *label)
{
	const char *value = value_of(line, name);

	if (value && !(is_letter(value[0]) && strchr(value, ' ')))
		put_word(line, label);
	put_word(line, value);
	end_part(line);
}

static void put_interior(struct line *line)
{
	put_labelled(line, "BLD", "Building");
	put_labelled(line, "FLR", "Floor");
	put_labelled(line, "UNIT", "Unit");
	put_labelled(line, "ROOM", "Room");
	put_labelled(line, "SEAT", "Seat");
	PARTS(line, "LOC");
}

static void put_house_number(struct line *line)
{
	const char *prefix = value_of(line, "HNP"), *number = value_of(line, "HNO");
	const char *suffix = value_of(line, "HNS");

	/* A single letter is written close, as in A223 and 12b; "12 1/2" must not become 121/2. */
	put_word(line, prefix);
	if (prefix && number && is_letter(prefix[0]) && !prefix[1])
		line->separator = "";
	put_word(line, number);
	if (number && suffix && is_letter(suffix[0]) && !suffix[1])
		line->separator = "";
	put_word(line, suffix);
}

/* Older servers put the street in A6, which RFC 5139 §3.2 forbade. */
static const char *street_name(const struct line *line)
{
	return value_of(line, "RD") ? "RD" : "A6";
}

static void put_street(struct line *line, bool number_first)
{
	const char *road = street_name(line);

	/* RFC 5139 §3.2.1: the number belongs to the smallest road that is named. */
	if (number_first) {
		put_house_number(line);
		if (value_of(line, "RDSUBBR"))
			PARTS(line, "RDSUBBR");
		if (value_of(line, "RDBR"))
			PARTS(line, "RDBR");
		WORDS(line, "RDSEC", "PRM", "PRD", "STP", "STPS", road, "STS", "POD", "POM");
	} else {
		WORDS(line, "PRM", "PRD", "STP", "STPS", road, "STS", "POD", "POM", "RDSEC", "RDBR",
		      "RDSUBBR");
		put_house_number(line);
	}
	end_part(line);
	put_labelled(line, "POBOX", "PO Box");
}

static void put_small_to_large(struct line *line)
{
	const char *city = value_of(line, "A3") ? "A3" : "PCN";

	PARTS(line, "NAM", "LMK");
	put_interior(line);
	put_street(line, country_in(line, "US CA GB UK IE AU NZ FR LU MC IN ZA SG MY PH HK TH VN "
					  "LK PK NG KE SA MA DZ TN PR JP CN TW KR"));
	if (value_of(line, "RD"))
		PARTS(line, "A6");
	PARTS(line, "A5", "A4");

	if (country_in(line, "US CA AU PR GB UK IE NZ IN ZA SG HK TH PK NG KE JP CN TW KR")) {
		PARTS(line, city, "A2");
		WORDS(line, "A1", "PC");
	} else {
		WORDS(line, "PC", city);
		end_part(line);
		PARTS(line, "A2", "A1");
	}
	end_part(line);
	put_word(line, line->country);
}

static void put_large_to_small(struct line *line)
{
	PARTS(line, "PC");
	WORDS(line, "A1", "A2", value_of(line, "A3") ? "A3" : "PCN", "A4", "A5");
	if (value_of(line, "RD"))
		WORDS(line, "A6");
	put_street(line, false);
	put_interior(line);
	PARTS(line, "LMK", "NAM");
	put_word(line, line->country);
}

/* East Asian addresses run from large to small in their own scripts, and the other way in Latin. */
static bool runs_large_to_small(const struct line *line)
{
	const civic_element *first = line->elements[0];

	return country_in(line, "JP CN TW KR") && first && (uint8_t)first->value[0] >= 0xe3;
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

	struct line line = { out, address->country, elements, "" };
	if (runs_large_to_small(&line))
		put_large_to_small(&line);
	else
		put_small_to_large(&line);

	bool failed = ferror(out);
	if (fclose(out) != 0 || failed || !buffer)
		return -ENOMEM;
	*text = TAKE(buffer);
	return 0;
}
