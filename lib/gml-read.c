/* SPDX-License-Identifier: MIT */
/* The shapes of RFC 5491 §5, as the smallest region of RFC 6225 that holds them. */
#include <locale.h>
#include <math.h>

#include "lib/gml-read.h"

#define METRES "urn:ogc:def:uom:EPSG::9001"

enum {
	NORTH,
	EAST,
	UP
};

struct shape {
	locale_t plain; /* the caller's locale may want a decimal comma */
	size_t dimensions, count;
	double low[3], high[3];
	double radius, vertical, height; /* in metres; NAN if absent */
	const char *fault, *loss;
};

static bool next_number(struct shape *shape, const char **text, double *number)
{
	size_t length = strcspn(*text, " ");
	char *end;

	*number = strtod_l(*text, &end, shape->plain);
	if (length == 0 || end != *text + length || strspn(*text, "+-.0123456789eE") != length ||
	    !isfinite(*number)) {
		shape->fault = "it has a value that is not a number such as -33.857";
		return false;
	}
	*text = end + (*end == ' ');
	return true;
}

/*
 * How many numbers make a position, since writers often disagree with their own srsName. A ring
 * shows it by ending where it began (RFC 5491 §5.2.2). 0 if nothing fits.
 */
static size_t position_size(struct shape *shape, const char *text, bool just_one)
{
	double first[3] = { 0 }, last[3] = { 0 }, number;
	size_t count = 0, stated = shape->dimensions;

	for (; *text && next_number(shape, &text, &number); count++) {
		if (count < 3)
			first[count] = number;
		memmove(last, last + 1, 2 * sizeof(*last));
		last[2] = number;
	}
	if (just_one)
		return count == 2 || count == 3 ? count : 0;

	bool closes[] = {
		[2] = count % 2 == 0 && first[0] == last[1] && first[1] == last[2],
		[3] = count % 3 == 0 && first[0] == last[0] && first[1] == last[1],
	};
	size_t other = stated == 2 ? 3 : 2;
	if (!closes[stated] && closes[other])
		return other;
	return count % stated == 0 ? stated : 0;
}

static void add_positions(struct shape *shape, const char *text, bool just_one)
{
	size_t size = position_size(shape, text, just_one), count = 0;
	double number;

	if (size == 0) {
		shape->fault =
			shape->fault
				?: "its positions do not have as many numbers as its srsName says";
		return;
	}
	if (size > shape->dimensions)
		shape->loss = "its altitude was left out, since its srsName has two dimensions";
	if (size < shape->dimensions)
		shape->loss = "it has no altitude, though its srsName has three dimensions";

	for (; *text && next_number(shape, &text, &number); count++) {
		size_t axis = count % size;

		if (axis >= shape->dimensions)
			continue;
		if (axis != UP && fabs(number) > (axis == NORTH ? 90 : 180))
			shape->fault = "it lies beyond 90 degrees of latitude or 180 of longitude";
		/* A region may lie across the 180th meridian. */
		if (axis == EAST && !isnan(shape->low[EAST]))
			number += 360 * round((shape->low[EAST] - number) / 360);
		shape->low[axis] = fmin(shape->low[axis], number);
		shape->high[axis] = fmax(shape->high[axis], number);
	}
	shape->count += count;
}

static double *length_named(struct shape *shape, const char *name)
{
	if (ONE_OF(name, "radius", "outerRadius", "semiMajorAxis", "semiMinorAxis"))
		return &shape->radius;
	if (streq(name, "verticalAxis"))
		return &shape->vertical;
	return streq(name, "height") ? &shape->height : NULL;
}

static bool holds_numbers(struct shape *shape, const xmlNode *node)
{
	return ONE_OF(node_name(node), "pos", "posList") || length_named(shape, node_name(node));
}

static int read_part(struct shape *shape, const xmlNode *node)
{
	double *length = length_named(shape, node_name(node)), number;

	if (!holds_numbers(shape, node))
		return 0;

	AUTO_FREE char *text = node_text(node), *unit = node_attribute(node, "uom");
	const char *rest = text;
	if (!text || !unit)
		return -ENOMEM;

	if (!length)
		add_positions(shape, text, streq(node_name(node), "pos"));
	else if (!ONE_OF(unit, METRES, ""))
		shape->fault = "it has a length that is not in metres (" METRES ")";
	else if (next_number(shape, &rest, &number) && !*rest && number >= 0)
		*length = fmax(*length, number);
	else
		shape->fault = "it has a length that is not a number of metres";
	return 0;
}

/* §5: WGS84 in two or three dimensions. RFC 6225 Appendix A adds NAD83. */
static int read_parts(struct shape *shape, civic_geo *geo, xmlNode *root)
{
	AUTO_FREE char *system = node_attribute(root, "srsName");
	int r = 0;

	if (!system)
		return -ENOMEM;

	const char *code = strcasestr(system, "EPSG") ? system + strlen(system) - 4 : "";
	if (!ONE_OF(code, "4326", "4979", "4269"))
		shape->fault = "its srsName is not urn:ogc:def:crs:EPSG::4326, 4979 or 4269";
	shape->dimensions = streq(code, "4979") ? 3 : 2;
	geo->nad83 = streq(code, "4269");

	const xmlNode *end = next_element(root, false);
	for (xmlNode *node = root; node != end && r == 0 && !shape->fault;
	     node = next_element(node, !holds_numbers(shape, node)))
		r = read_part(shape, node);
	if (!shape->fault && shape->count == 0)
		shape->fault = "it has no pos or posList";
	return r;
}

/* What has no extent has an unknown uncertainty (§5.2.1). */
static struct axis axis_of(double low, double high, double margin)
{
	double middle = (low + high) / 2, reach = (high - low) / 2 + (isnan(margin) ? 0 : margin);

	return reach > 0 ? (struct axis){ middle, middle - reach, middle + reach }
			 : (struct axis){ middle, NAN, NAN };
}

int shape_read(civic_geo *geo, xmlNode *node, const char **fault, const char **loss)
{
	struct shape shape = { .plain = newlocale(LC_ALL_MASK, "C", (locale_t)0),
			       .low = { NAN, NAN, NAN },
			       .high = { NAN, NAN, NAN },
			       .radius = NAN,
			       .vertical = NAN,
			       .height = NAN };

	if (!shape.plain)
		return -ENOMEM;
	int r = read_parts(&shape, geo, node);
	freelocale(shape.plain);

	geo->latitude =
		axis_of(shape.low[NORTH], shape.high[NORTH], shape.radius / METRES_PER_DEGREE);
	geo->longitude = axis_of(shape.low[EAST], shape.high[EAST],
				 shape.radius / metres_per_degree_east(geo->latitude.value));
	geo->altitude = axis_of(shape.low[UP], shape.high[UP] + fmax(shape.height, 0),
				streq(node_name(node), "Sphere") ? shape.radius : shape.vertical);
	geo->floor = NAN;

	if (!shape.fault && (shape.radius > 1e7 || fabs(geo->altitude.value) > 2e6))
		shape.fault = "it is too large, or too high, for the option";
	*fault = shape.fault;
	*loss = shape.loss;
	return r;
}

bool floor_read(civic_geo *geo, const char *text)
{
	struct shape shape = { .plain = newlocale(LC_ALL_MASK, "C", (locale_t)0) };
	double number;

	bool usable = shape.plain && isnan(geo->altitude.value) && isnan(geo->floor) &&
		      next_number(&shape, &text, &number) && !*text && fabs(number) <= 2e6;
	if (shape.plain)
		freelocale(shape.plain);
	if (usable)
		geo->floor = number;
	return usable;
}
