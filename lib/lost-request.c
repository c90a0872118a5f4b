/* SPDX-License-Identifier: MIT */
/* The findService request (RFC 5222 §8.3). */
#include "lib/options.h"
#include "lib/registry.h"
#include "lib/text.h"
#include "lib/writer.h"

int civic_lost_request(const civic_address *address, const civic_options *options,
		       const char *service, char **xml)
{
	struct writer w;

	if (!text_is_absolute_uri(service))
		return -EINVAL;

	writer_start(&w, true);
	writer_open(&w, "findService");
	writer_attribute(&w, "xmlns", NS_LOST);
	writer_attribute(&w, "validateLocation", "true");
	writer_attribute(&w, "recursive", "true");

	/* §8.3.1: one location for each profile, and so one language. */
	writer_open(&w, "location");
	writer_attribute(&w, "id", "civic");
	writer_attribute(&w, "profile", "civic");
	write_addresses(&w, address, options_or_defaults(options), 0);
	writer_close(&w);

	writer_element(&w, "service", service);
	return writer_finish(&w, xml);
}
