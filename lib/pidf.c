/* SPDX-License-Identifier: MIT */
/* The PIDF-LO envelope (RFC 3863, RFC 4119, RFC 5491). */
#include <errno.h>
#include <stdio.h>
#include <time.h>

#include "lib/geo.h"
#include "lib/options.h"
#include "lib/registry.h"
#include "lib/writer.h"

/* RFC 4119 §2.1 allows a pseudonym; this one is RFC 3323 §4.1.1.3's. */
#define ANONYMOUS "pres:anonymous@anonymous.invalid"

#define TIME_SIZE 40
#define YEAR_10000 UINT64_C(253402300800)

/* RFC 3863 §4.1.7: successive documents must differ in their timestamp, hence the fraction. */
static bool format_time(char text[TIME_SIZE], uint64_t usec)
{
	time_t seconds = (time_t)(usec / USEC_PER_SEC);
	struct tm parts;

	if ((uint64_t)seconds != usec / USEC_PER_SEC || !gmtime_r(&seconds, &parts))
		return false;
	size_t used = strftime(text, TIME_SIZE, "%Y-%m-%dT%H:%M:%S", &parts);
	snprintf(text + used, TIME_SIZE - used, ".%06uZ", (unsigned)(usec % USEC_PER_SEC));
	return true;
}

static void open_tuple(struct writer *w, const char *id)
{
	writer_open(w, "tuple");
	writer_attribute(w, "id", id);
	writer_open(w, "status");
	writer_open(w, "gp:geopriv");
	writer_open(w, "gp:location-info");
}

static void close_tuple(struct writer *w, const civic_options *options, const char *timestamp,
			const char *expiry)
{
	writer_close(w);

	/* RFC 4119 errata 1535 and 1771: a boolean, in the basicPolicy namespace. */
	writer_open(w, "gp:usage-rules");
	writer_element(w, "gbp:retransmission-allowed", options->retransmission ? "true" : "false");
	writer_element(w, "gbp:retention-expiry", expiry);
	writer_close(w);

	writer_element(w, "gp:method", options->method);
	writer_close(w);
	writer_close(w);
	writer_element(w, "timestamp", timestamp);
	writer_close(w);
}

int civic_pidf_write(const civic_address *address, const civic_geo *geo,
		     const civic_options *options, uint64_t now, char **xml)
{
	char timestamp[TIME_SIZE], expiry[TIME_SIZE];
	struct writer w;

	options = options_or_defaults(options);
	if ((!address && !geo) || now / USEC_PER_SEC + options->retention >= YEAR_10000 ||
	    !format_time(timestamp, now) ||
	    !format_time(expiry, now + options->retention * USEC_PER_SEC))
		return -EINVAL;

	writer_start(&w, true);
	writer_open(&w, "presence");
	writer_attribute(&w, "xmlns", NS_PIDF);
	writer_attribute(&w, "xmlns:gp", NS_GEOPRIV);
	writer_attribute(&w, "xmlns:gbp", NS_POLICY);
	writer_attribute(&w, "entity", options->entity ? options->entity : ANONYMOUS);

	/* RFC 5491 §3: a tuple for each description. Receivers take the first. */
	if (address) {
		open_tuple(&w, "civic");
		write_addresses(&w, address, options,
				(options->all_languages ? WRITE_ALL_LANGUAGES : 0U) |
					(options->fill_loc ? WRITE_FILLED_LOC : 0U));
		close_tuple(&w, options, timestamp, expiry);
	}
	if (geo) {
		civic_geo shape = options->point ? geo_centre(geo) : *geo;

		open_tuple(&w, "geodetic");
		write_shape(&w, &shape);
		close_tuple(&w, options, timestamp, expiry);
	}
	return writer_finish(&w, xml);
}
