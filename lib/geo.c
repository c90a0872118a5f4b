/* SPDX-License-Identifier: MIT */
/* The coordinate options (RFC 6225 §2). */
#include "lib/geo.h"

#include <math.h>

#include "lib/report.h"

#define OPTION_GEOCONF 123

enum {
	ALTITUDE_NONE,
	ALTITUDE_METRES,
	ALTITUDE_FLOORS
};
enum {
	DATUM_WGS84 = 1,
	DATUM_NAD83_NAVD88,
	DATUM_NAD83_MLLW
};

struct field {
	unsigned offset, width;
};

/* A fixed-point number, with its 6 bits of resolution or uncertainty in front. */
struct axis_format {
	const char *name;
	struct field precision, number;
	int fraction_bits;
};

static const struct axis_format latitude_format = { "latitude", { 0, 6 }, { 6, 34 }, 25 };
static const struct axis_format longitude_format = { "longitude", { 40, 6 }, { 46, 34 }, 25 };
static const struct axis_format altitude_format = { "altitude", { 84, 6 }, { 90, 30 }, 8 };
static const struct field altitude_type_field = { 80, 4 };
static const struct field version_field = { 120, 2 };
static const struct field datum_field = { 125, 3 };

enum precision {
	RESOLUTION,
	UNCERTAINTY,
	NO_PRECISION
};

static uint64_t get_bits(const uint8_t *payload, struct field field)
{
	uint64_t value = 0;

	for (unsigned bit = field.offset; bit < field.offset + field.width; bit++)
		value = value << 1 | ((unsigned)payload[bit / 8] >> (7 - bit % 8) & 1);
	return value;
}

static void put_bits(uint8_t *payload, struct field field, uint64_t value)
{
	for (unsigned bit = field.offset + field.width; bit-- > field.offset; value >>= 1)
		payload[bit / 8] |= (uint8_t)((value & 1) << (7 - bit % 8));
}

static int whole_bits(const struct axis_format *format)
{
	return (int)format->number.width - format->fraction_bits;
}

static int read_axis(struct axis *axis, const struct axis_format *format, enum precision meaning,
		     const uint8_t *payload, civic_report *report)
{
	uint64_t sign = UINT64_C(1) << (format->number.width - 1);
	int64_t number = (int64_t)(get_bits(payload, format->number) ^ sign) - (int64_t)sign;
	int precision = (int)get_bits(payload, format->precision);

	*axis = (struct axis){ ldexp((double)number, -format->fraction_bits), NAN, NAN };
	if (meaning == NO_PRECISION || precision == 0)
		return 0;
	if (precision > (int)format->number.width)
		return report_warning(
			&((struct origin){ report, "offset", format->precision.offset / 8 }),
			CIVIC_CODE_COORDINATES, "the %s has a reserved precision, read as unknown",
			format->name);

	double step = ldexp(1, whole_bits(format) - precision);
	if (meaning == RESOLUTION) { /* §A.1.1.1: the value is not at the centre */
		axis->low = floor(axis->value / step) * step;
		axis->high = axis->low + step;
	} else { /* §A.1.1.2 */
		axis->low = axis->value - step / 2;
		axis->high = axis->value + step / 2;
	}
	return 0;
}

static int read_position(civic_geo *geo, enum precision meaning, const uint8_t *payload,
			 civic_report *report)
{
	int r = read_axis(&geo->latitude, &latitude_format, meaning, payload, report);
	if (r == 0)
		r = read_axis(&geo->longitude, &longitude_format, meaning, payload, report);
	if (r < 0)
		return r;

	/* §2.3 */
	if (fabs(geo->latitude.value) > 90)
		return report_refusal(&((struct origin){ report, "offset", 0 }),
				      CIVIC_CODE_COORDINATES, "the latitude is beyond 90 degrees");
	if (fabs(geo->longitude.value) > 180)
		return report_refusal(&((struct origin){ report, "offset", 5 }),
				      CIVIC_CODE_COORDINATES,
				      "the longitude is beyond 180 degrees");
	if (geo->latitude.low < -90)
		geo->latitude.low = -90;
	if (geo->latitude.high > 90)
		geo->latitude.high = 90;

	/* §C.1.2.1 */
	if (geo->latitude.high - geo->latitude.low > 1 ||
	    geo->longitude.high - geo->longitude.low > 1)
		return report_warning(&((struct origin){ report, "offset", 0 }),
				      CIVIC_CODE_COORDINATES,
				      "the region is over a degree wide, so its polygon is rough");
	return 0;
}

/* §2.4 */
static int read_altitude(civic_geo *geo, enum precision meaning, const uint8_t *payload,
			 civic_report *report)
{
	const struct origin origin = { report, "offset", altitude_type_field.offset / 8 };
	unsigned type = (unsigned)get_bits(payload, altitude_type_field);
	struct axis floors;

	geo->altitude = (struct axis){ NAN, NAN, NAN };
	geo->floor = NAN;
	if (type == ALTITUDE_NONE)
		return 0;
	if (type == ALTITUDE_FLOORS) {
		int r = read_axis(&floors, &altitude_format, NO_PRECISION, payload, report);
		geo->floor = floors.value;
		return r;
	}
	if (type != ALTITUDE_METRES)
		return report_warning(&origin, CIVIC_CODE_COORDINATES,
				      "the altitude has the unknown type %u and was left out",
				      type);
	if (meaning == RESOLUTION && get_bits(payload, altitude_format.precision) == 0)
		return 0;
	if (geo->nad83) /* Appendix A */
		return report_warning(
			&origin, CIVIC_CODE_COORDINATES,
			"the altitude was left out: NAD83 shapes have two dimensions");
	return read_axis(&geo->altitude, &altitude_format, meaning, payload, report);
}

int civic_geo_decode(civic_geo **geo, unsigned option, const uint8_t *payload, size_t size,
		     civic_report *report)
{
	struct origin origin = { report, "offset", 0 };
	enum precision meaning = option == OPTION_GEOCONF ? RESOLUTION : UNCERTAINTY;
	int r = 0;

	if (option != OPTION_GEOCONF && option != 144 && option != 63)
		return -EINVAL;
	if (size != CIVIC_GEO_SIZE)
		return report_refusal(&origin, CIVIC_CODE_TRUNCATED,
				      "coordinates take 16 bytes, and the option has %zu", size);
	if (all_zero(payload, size))
		return report_refusal(&origin, CIVIC_CODE_COORDINATES,
				      "the option is all zeros, which is a blank and not a place");

	AUTO_FREE civic_geo *decoded = calloc(1, sizeof(*decoded));
	if (!decoded)
		return -ENOMEM;

	origin.position = CIVIC_GEO_SIZE - 1;
	unsigned datum = (unsigned)get_bits(payload, datum_field);
	decoded->nad83 = datum == DATUM_NAD83_NAVD88 || datum == DATUM_NAD83_MLLW;
	if (datum != DATUM_WGS84 && !decoded->nad83) /* §2.2.3.1 */
		r = report_warning(&origin, CIVIC_CODE_COORDINATES,
				   "the unknown datum %u was read as WGS84", datum);
	if (r == 0 && meaning == UNCERTAINTY &&
	    get_bits(payload, version_field) != 1) { /* §2.2.2 */
		meaning = NO_PRECISION;
		r = report_warning(&origin, CIVIC_CODE_COORDINATES,
				   "the version is not 1, so the uncertainty was left out");
	}
	if (r == 0)
		r = read_position(decoded, meaning, payload, report);
	if (r == 0)
		r = read_altitude(decoded, meaning, payload, report);
	if (r < 0)
		return r;

	*geo = TAKE(decoded);
	return 0;
}

double metres_per_degree_east(double latitude)
{
	return METRES_PER_DEGREE * cos(latitude * M_PI / 180);
}

/* §2.3.2: the uncertainty is rounded up, so the region never shrinks. */
static void put_axis(uint8_t *payload, const struct axis_format *format, double value,
		     double uncertainty)
{
	put_bits(payload, format->number, (uint64_t)llround(ldexp(value, format->fraction_bits)));
	if (isnan(uncertainty))
		return;

	double precision = whole_bits(format) - 1 - ceil(log2(uncertainty));
	put_bits(payload, format->precision,
		 (uint64_t)fmin(fmax(precision, 1), format->number.width));
}

/* XML rounds to ten decimals, which must not tip a power of two over into the next. */
static double half_width(const struct axis *axis)
{
	double half = (axis->high - axis->low) / 2;

	return half > 1e-9 ? half - 2e-10 : half;
}

static void put_height(uint8_t *payload, double altitude, double uncertainty, double floor_number)
{
	if (isnan(altitude) && isnan(floor_number))
		return;
	put_bits(payload, altitude_type_field, isnan(altitude) ? ALTITUDE_FLOORS : ALTITUDE_METRES);
	put_axis(payload, &altitude_format, isnan(altitude) ? floor_number : altitude, uncertainty);
}

void geo_write(uint8_t payload[CIVIC_GEO_SIZE], const civic_geo *geo)
{
	memset(payload, 0, CIVIC_GEO_SIZE);
	put_axis(payload, &latitude_format, geo->latitude.value, half_width(&geo->latitude));
	put_axis(payload, &longitude_format, remainder(geo->longitude.value, 360),
		 half_width(&geo->longitude));
	put_height(payload, geo->altitude.value, half_width(&geo->altitude), geo->floor);
	put_bits(payload, version_field, 1);
	put_bits(payload, datum_field, geo->nad83 ? DATUM_NAD83_NAVD88 : DATUM_WGS84);
}

static const char *encoding_fault(double latitude, double longitude, double accuracy,
				  double altitude, double floor_number)
{
	if (!(fabs(latitude) <= 90))
		return "the latitude must be between -90 and 90 degrees";
	if (!(fabs(longitude) <= 180))
		return "the longitude must be between -180 and 180 degrees";
	if (accuracy <= 0 || accuracy > 1e7)
		return "the accuracy must be above 0 and at most 10,000,000 metres";
	if (fabs(altitude) > 2e6 || fabs(floor_number) > 2e6)
		return "the altitude or floor must be between -2,000,000 and 2,000,000";
	if (!isnan(altitude) && !isnan(floor_number))
		return "coordinates hold an altitude or a floor, not both";
	return NULL;
}

int civic_geo_encode(uint8_t payload[CIVIC_GEO_SIZE], double latitude, double longitude,
		     double accuracy, double altitude, double floor_number, civic_report *report)
{
	const char *fault = encoding_fault(latitude, longitude, accuracy, altitude, floor_number);

	if (fault)
		return report_refusal(&(struct origin){ .report = report }, CIVIC_CODE_COORDINATES,
				      "%s", fault);

	memset(payload, 0, CIVIC_GEO_SIZE);
	put_axis(payload, &latitude_format, latitude, accuracy / METRES_PER_DEGREE);
	put_axis(payload, &longitude_format, longitude,
		 accuracy / metres_per_degree_east(latitude));
	put_height(payload, altitude, NAN, floor_number);
	put_bits(payload, version_field, 1);
	put_bits(payload, datum_field, DATUM_WGS84);
	return 0;
}

void civic_geo_free(civic_geo *geo)
{
	free(geo);
}

double civic_geo_latitude(const civic_geo *geo)
{
	return geo->latitude.value;
}

double civic_geo_longitude(const civic_geo *geo)
{
	return geo->longitude.value;
}

static double reach(const struct axis *axis)
{
	return fmax(axis->value - axis->low, axis->high - axis->value);
}

double civic_geo_accuracy(const civic_geo *geo)
{
	return hypot(reach(&geo->latitude) * METRES_PER_DEGREE,
		     reach(&geo->longitude) * metres_per_degree_east(geo->latitude.value));
}

double civic_geo_altitude(const civic_geo *geo)
{
	return geo->altitude.value;
}

double civic_geo_floor(const civic_geo *geo)
{
	return geo->floor;
}

/* RFC 6225 §A.1.1.1: option 123's own value may lie anywhere in its region. */
static struct axis centre_of(struct axis axis)
{
	return (struct axis){ isnan(axis.low) ? axis.value : (axis.low + axis.high) / 2, NAN, NAN };
}

civic_geo geo_centre(const civic_geo *geo)
{
	civic_geo centre = *geo;

	centre.latitude = centre_of(geo->latitude);
	centre.longitude = centre_of(geo->longitude);
	centre.altitude = centre_of(geo->altitude);
	return centre;
}
