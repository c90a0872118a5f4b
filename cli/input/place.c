/* SPDX-License-Identifier: MIT */
#include "cli/input/place.h"

#include <errno.h>

#include "cli/input/paste.h"

void place_clear(struct place *place)
{
	civic_address_free(place->address);
	civic_geo_free(place->geo);
	bytes_clear(&place->payload);
	civic_report_free(place->report);
}

int place_from_option(struct place *place, const struct arguments *arguments,
		      const struct bytes *input, const char *source)
{
	struct pasted pasted = { .option = option_kind(arguments->option) };

	int r = paste_read(&pasted, input);
	place->payload = pasted.payload;
	place->report = must(civic_report_new());
	if (r < 0)
		return fail(EXIT_FAILURE, "%s%s%s", or_empty(source), source ? ": " : "",
			    r == -EBADMSG ? pasted.fault : strerror(-r));

	if (pasted.option > CIVIC_OPTION)
		r = civic_geo_decode(&place->geo, pasted.option, place->payload.data,
				     place->payload.size, place->report);
	else
		r = civic_address_decode(&place->address, place->payload.data, place->payload.size,
					 arguments->keep_unknown ? CIVIC_KEEP_UNKNOWN : 0,
					 place->report);

	int status = finish_report(arguments, place->report, r, source);
	if (r < 0 && !pasted.option && place->payload.size == CIVIC_GEO_SIZE)
		note("if these 16 bytes are coordinates, say which kind with --option 123 or "
		     "--option 144");
	return status;
}

int place_from_xml(struct place *place, const struct arguments *arguments,
		   const struct bytes *input, const char *source)
{
	place->report = must(civic_report_new());

	int r = civic_address_from_xml(&place->address, (const char *)input->data, input->size,
				       place->report);
	return finish_report(arguments, place->report, r, source);
}

int place_from_words(struct place *place, const struct arguments *arguments)
{
	const char *first = arguments->words[0];
	AUTO_BYTES struct bytes input = { 0 };

	if (arguments->word_count > 1 || (first && strchr(first, '=') && access(first, F_OK) < 0))
		return place_from_pairs(place, arguments);

	int status = read_input(first, &input);
	return status != 0 ? status : place_from_xml(place, arguments, &input, input_name(first));
}
