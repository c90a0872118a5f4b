/* SPDX-License-Identifier: MIT */
#include "cli/output/xml.h"

#include <errno.h>

#include "common/clock.h"

int place_to_xml(const struct place *place, const struct arguments *arguments, char **xml)
{
	unsigned what = place->address ? civic_address_what(place->address) : 2;

	if (what != 2 && warn(arguments,
			      "XML has no place for `what`; say --what %u again when you "
			      "encode it for a server",
			      what) != 0)
		return EXIT_FAILURE;

	civic_options_set_all_languages(arguments->options, true);
	int r = civic_options_set_method(arguments->options, "Manual");
	if (r == 0)
		r = place->geo ? civic_pidf_write(place->address, place->geo, arguments->options,
						  clock_usec(CLOCK_REALTIME), xml)
			       : civic_address_to_xml(place->address, arguments->options, xml);
	if (r == -E2BIG || (r == 0 && strlen(*xml) > CIVIC_MAX_XML))
		return fail(EXIT_FAILURE, "the address is too large: a document holds 1 MiB");
	return r < 0 ? fail(EXIT_FAILURE, "cannot write the XML: %s", strerror(-r)) : 0;
}
