/* SPDX-License-Identifier: MIT */
/* Coordinates to a Point, Polygon or Prism (RFC 6225 Appendix A). */
#include <math.h>
#include <stdio.h>

#include "lib/geo.h"
#include "lib/registry.h"
#include "lib/writer.h"

/* Five vertices of three numbers fit with room to spare. */
struct numbers {
	char text[512];
	size_t used;
};

/* By way of integers, since "%f" would follow the caller's locale and write a comma. */
static void append_number(struct numbers *list, double value)
{
	const long long scale = 10000000000;
	long long scaled = llround(fabs(value) * (double)scale);

	list->used += (size_t)snprintf(list->text + list->used, sizeof(list->text) - list->used,
				       "%s%s%lld.%010lld", list->used ? " " : "",
				       value < 0 ? "-" : "", scaled / scale, scaled % scale);
	while (list->text[list->used - 1] == '0')
		list->used--;
	if (list->text[list->used - 1] == '.')
		list->used--;
	list->text[list->used] = '\0';
}

static void append_position(struct numbers *list, double latitude, double longitude,
			    double altitude)
{
	append_number(list, latitude);
	append_number(list, remainder(longitude, 360)); /* §2.3.2: bounds wrap round */
	if (!isnan(altitude))
		append_number(list, altitude);
}

/* RFC 5491 §5: only the outermost shape names its reference system. */
static void open_shape(struct writer *w, const char *name, const civic_geo *geo)
{
	const char *system = geo->nad83                   ? "urn:ogc:def:crs:EPSG::4269"
			     : isnan(geo->altitude.value) ? "urn:ogc:def:crs:EPSG::4326"
							  : "urn:ogc:def:crs:EPSG::4979";

	writer_open(w, name);
	writer_attribute(w, "xmlns:gml", NS_GML);
	writer_attribute(w, "srsName", system);
	if (streq(name, "gs:Prism"))
		writer_attribute(w, "xmlns:gs", NS_SHAPES);

	/*
	 * Kamailio 5.6 follows first children in search of a shape it knows, and at the third level
	 * rejects the whole document, address and all. Text in front ends that search harmlessly.
	 */
	if (!streq(name, "gml:Point"))
		writer_hard_space(w);
}

static void write_ring(struct writer *w, const civic_geo *geo, double altitude)
{
	const struct axis *north = &geo->latitude, *east = &geo->longitude;
	struct numbers ring = { .used = 0 };

	append_position(&ring, north->low, east->low, altitude);
	append_position(&ring, north->low, east->high, altitude);
	append_position(&ring, north->high, east->high, altitude);
	append_position(&ring, north->high, east->low, altitude);
	append_position(&ring, north->low, east->low, altitude);

	writer_open(w, "gml:exterior");
	writer_open(w, "gml:LinearRing");
	writer_element(w, "gml:posList", ring.text);
	writer_close(w);
	writer_close(w);
}

static void write_prism(struct writer *w, const civic_geo *geo)
{
	struct numbers height = { .used = 0 };

	writer_open(w, "gs:base");
	writer_open(w, "gml:Polygon");
	write_ring(w, geo, geo->altitude.low);
	writer_close(w);
	writer_close(w);

	append_number(&height, geo->altitude.high - geo->altitude.low);
	writer_open(w, "gs:height");
	writer_attribute(w, "uom", "urn:ogc:def:uom:EPSG::9001");
	writer_close_with_text(w, height.text);
}

void write_shape(struct writer *w, const civic_geo *geo)
{
	struct numbers point = { .used = 0 }, floor_number = { .used = 0 };

	if (isnan(geo->latitude.low) || isnan(geo->longitude.low)) {
		open_shape(w, "gml:Point", geo);
		append_position(&point, geo->latitude.value, geo->longitude.value,
				geo->altitude.value);
		writer_element(w, "gml:pos", point.text);
	} else if (isnan(geo->altitude.low)) {
		open_shape(w, "gml:Polygon", geo);
		write_ring(w, geo, geo->altitude.value);
	} else {
		open_shape(w, "gs:Prism", geo);
		write_prism(w, geo);
	}
	writer_close(w);

	/* RFC 5491 §3.2: a compound location, the coarser part first. */
	if (!isnan(geo->floor)) {
		append_number(&floor_number, geo->floor);
		writer_open(w, "civicAddress");
		writer_attribute(w, "xmlns", CIVIC_NS_BASE);
		writer_element(w, "FLR", floor_number.text);
		writer_close(w);
	}
}
