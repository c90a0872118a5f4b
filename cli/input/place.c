/* SPDX-License-Identifier: MIT */
#include "cli/input/place.h"

#include <errno.h>

#include "cli/input/document.h"
#include "cli/input/pairs.h"
#include "cli/input/paste.h"
#include "cli/input/text.h"
#include "site/countries.h"

int place_from_option(struct place *place, const struct arguments *arguments,
		      const struct bytes *input, const char *source)
{
	struct pasted pasted = { .option = option_kind(arguments->option) };

	int r = paste_read(&pasted, input);
	place->payload = pasted.payload;
	place->report = must(civic_report_new());
	if (r < 0)
		return fail(EXIT_FAILURE, "%s%s%s", or_empty(source), source ? ": " : "",
			    pasted.fault);
	if (pasted.stale_line)
		note("line %u has another value, in a comment or an older lease; it was not read",
		     pasted.stale_line);

	if (pasted.option > CIVIC_OPTION)
		r = civic_geo_decode(&place->geo, pasted.option, place->payload.data,
				     place->payload.size, place->report);
	else
		r = civic_address_decode(&place->address, place->payload.data, place->payload.size,
					 arguments->keep_unknown ? CIVIC_KEEP_UNKNOWN : 0,
					 place->report);

	return finish_report(arguments, place->report, r, source);
}

static int place_set_geo(struct place *place, const uint8_t payload[CIVIC_GEO_SIZE])
{
	int r = civic_geo_decode(&place->geo, GEOLOC_OPTION, payload, CIVIC_GEO_SIZE,
				 place->report);

	return r < 0 ? r : bytes_set(&place->payload, payload, CIVIC_GEO_SIZE);
}

int place_from_xml(struct place *place, const struct arguments *arguments,
		   const struct bytes *input, const char *source)
{
	uint8_t payload[CIVIC_GEO_SIZE];

	place->report = must(civic_report_new());
	place->from_xml = true;

	int r = civic_pidf_read(&place->address, payload, (const char *)input->data, input->size,
				place->report);
	if (r == 0 && !all_zero(payload, sizeof(payload)))
		r = place_set_geo(place, payload);
	return finish_report(arguments, place->report, r, source);
}

static int place_from_document(struct place *place, const struct arguments *arguments,
			       const struct document *document, const char *source)
{
	if (document->more && warn(arguments, "only the first of several documents is read") != 0)
		return EXIT_FAILURE;
	if (document->guessed &&
	    warn(arguments, "the XML has undeclared prefixes, read as in the RFCs' examples") != 0)
		return EXIT_FAILURE;
	return place_from_xml(place, arguments,
			      &(struct bytes){ (uint8_t *)document->xml, strlen(document->xml) },
			      source);
}

static bool holds_option(const struct bytes *input)
{
	struct pasted pasted = { 0 };
	int r = paste_read(&pasted, input);

	bytes_clear(&pasted.payload);
	return r == 0;
}

static const char *advice_for(const char *text, bool is_option)
{
	if (is_option)
		return "this is an option already; \"civicctl decode\" turns it into XML";
	if (!text)
		return "this is not text; save the address as XML, or as NAME=VALUE lines";
	if (!text[strspn(text, " \t\n")])
		return "the input is empty";
	if (text_advice(text))
		return text_advice(text);
	return "this is neither XML with a location nor NAME=VALUE pairs; write pairs such as "
	       "country=US city=Reno, or give hex to \"civicctl decode\"";
}

static int place_from_file(struct place *place, const struct arguments *arguments, const char *path,
			   bool takes_options)
{
	AUTO_BYTES struct bytes input = { 0 };
	AUTO_PAIRS struct pairs pairs = { 0 };
	const char *source = input_name(path);

	if (read_input(path, &input) != 0)
		return EXIT_FAILURE;

	AUTO_FREE char *text = text_from_file(&input);
	struct document document = document_in_text(or_empty(text));
	AUTO_FREE char *xml = document.xml;
	if (xml)
		return place_from_document(place, arguments, &document, source);

	bool is_option = holds_option(&input);
	if (!is_option && text && looks_like_pairs(text))
		return pairs_from_text(&pairs, text, source) != 0
			       ? EXIT_FAILURE
			       : place_apply_pairs(place, arguments, &pairs);

	/* The parser says best what is wrong with other XML, and knows more encodings. */
	bool is_tag =
		input.size > 1 && input.data[0] == '<' &&
		(!text || (strchr(text, '/') && (is_letter(text[1]) || strchr("?!", text[1]))));
	if (!is_option && is_tag)
		return place_from_xml(place, arguments, &input, source);
	if (takes_options)
		return place_from_option(place, arguments, &input, source);
	return fail(EXIT_FAILURE, "%s%s%s", or_empty(source), source ? ": " : "",
		    advice_for(text, is_option));
}

static int check_country(const struct arguments *arguments, const char *country)
{
	char code[3];

	if (country_code(country, code))
		return 0;
	return warn(arguments, "country %s is not assigned in ISO 3166; is it mistyped?", country);
}

/* Values are kept byte for byte, and a dispatcher's database compares them that way too. */
static void note_lookalikes(const civic_address *address)
{
	const civic_element *element;

	for (size_t i = 0; (element = civic_address_element(address, i)); i++) {
		const char *value = civic_element_value(element);

		if (strstr(value, "\xc2\xa0"))
			note("%s has a no-break space, which was kept",
			     civic_element_name(element));
		if (strchr(value, '\xcc')) /* U+0300 to U+033F */
			note("%s has an accent as a separate character (NFD), which was kept",
			     civic_element_name(element));
	}
}

/* Several words, in quotes or not, that name no file. */
static bool is_written_address(char *const *words)
{
	const char *suffix = strrchr(words[0], '.');
	bool several = strpbrk(words[0], " ,") || (words[1] && !strchr(words[1], '=')) ||
		       (uint8_t)*words[0] >= 0xe3; /* East Asian scripts have no spaces */

	return several && !strchr("./-", *words[0]) &&
	       !ONE_OF(suffix, ".xml", ".txt", ".conf", ".hex") && access(words[0], F_OK) < 0;
}

int place_from_words(struct place *place, const struct arguments *arguments, bool takes_options)
{
	AUTO_PAIRS struct pairs pairs = { 0 };
	char *const *words = arguments->words;
	bool has_file = !*words || !strchr(*words, '=') || access(*words, F_OK) == 0;

	if (has_file && *words && is_written_address(words))
		return fail(
			EXIT_FAILURE,
			"an address on one line could be misread, so name each part, such as: "
			"country=US number=418 street=\"Alder Mill Rd\" apt=2 city=Reno state=NV "
			"zip=89501");

	int status = pairs_from_words(&pairs, words + (has_file && *words));
	if (status == 0 && has_file)
		status = place_from_file(place, arguments, *words, takes_options);
	if (status == 0 && (pairs.count > 0 || !has_file))
		status = place_apply_pairs(place, arguments, &pairs);
	if (status != 0 || !place->address)
		return status;
	note_lookalikes(place->address);
	return check_country(arguments, civic_address_country(place->address));
}

int place_check(const struct place *place, const struct arguments *arguments)
{
	AUTO(civic_report_free) civic_report *report = must(civic_report_new());
	int r = place->address ? civic_address_check(place->address, report) : 0;

	return finish_report(arguments, report, r, NULL);
}
