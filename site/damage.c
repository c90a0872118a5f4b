/* SPDX-License-Identifier: MIT */
#include "site/damage.h"

#include <strings.h>

#include "common/util.h"

#define DIGITS "0123456789"
#define CURE "; format the column as text, and enter it again"

static bool is_month(const char *word, size_t length)
{
	/* English, and where German, French, Dutch, Spanish or the Nordic languages differ */
	static const char months[] = "jan feb mar apr may jun jul aug sep oct nov dec "
				     "mrz mai okt dez avr mrt mei ene abr ago dic maj des ";

	for (const char *month = months; *month && length == 3; month += 4)
		if (strncasecmp(word, month, 3) == 0)
			return true;
	return false;
}

/*
 * In a shape, 9 is a number, d one of one or two digits and t of three, Y a year and M a month's
 * name; / is any separator of dates, and * the end or a time of day. The rest stands for itself.
 */
static bool has_shape(const char *text, const char *shape)
{
	for (; *shape; shape++) {
		size_t digits = strspn(text, DIGITS), length = 0;

		switch (*shape) {
		case '9':
			length = digits;
			break;
		case 'd':
			length = digits <= 2 ? digits : 0;
			break;
		case 't':
			length = digits == 3 ? digits : 0;
			break;
		case 'Y':
			length = digits == 4 && (after_prefix(text, "19") ||
						 after_prefix(text, "20"))
					 ? digits
					 : 0;
			break;
		case 'M':
			while (is_letter(text[length]))
				length++;
			length = is_month(text, length) ? length : 0;
			break;
		case '/':
			length = strspn(text, "/-., ");
			break;
		case '*':
			return !*text || ((*text == ' ' || *text == 'T') && strchr(text, ':'));
		default:
			length = to_upper(*text) == *shape;
		}
		if (length == 0)
			return false;
		text += length;
	}
	return !*text;
}

static bool has_any_shape(const char *text, const char *const *null_terminated)
{
	for (; *null_terminated; null_terminated++)
		if (has_shape(text, *null_terminated))
			return true;
	return false;
}
#define SHAPED(text, ...) has_any_shape(text, (const char *const[]){ __VA_ARGS__, NULL })

bool is_error_value(const char *cell)
{
	return *cell == '#' && (ONE_OF(cell, "#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!",
				       "#NUM!", "#NULL!", "#NV", "#WERT!", "#BEZUG!") ||
				after_prefix(cell, "###"));
}

const char *damage_to_text(const char *cell)
{
	if (is_error_value(cell))
		return "is a spreadsheet's error value";
	if (strstr(cell, "\ufffd"))
		return "has lost a character on its way; enter it again, and save the file as "
		       "UTF-8";
	if (is_digit(*cell) && strpbrk(cell, "Ee") &&
	    SHAPED(cell, "9E+9", "9.9E+9", "9,9E+9", "9.9E-9", "9,9E-9"))
		return "has been turned into a number by a spreadsheet" CURE;
	return NULL;
}

/* 1/1/7 and 1/1/24 are ports, but no switch counts from 01, or to 2007. */
const char *damage_to_label(const char *cell)
{
	if (!strpbrk(cell, "/-.,: "))
		return NULL;
	if (SHAPED(cell, "d/M", "d/M/9", "M/9", "M/d/Y", "d/d/Y*", "Y/d/d*", "0d/0d/d"))
		return "has been turned into a date by a spreadsheet" CURE;
	if (SHAPED(cell, "d:d:00", "d:d:00 AM", "d:d:00 PM", "d:d AM", "d:d PM"))
		return "has been turned into a time of day by a spreadsheet" CURE;
	return NULL;
}

const char *damage_to_whole_number(const char *cell)
{
	return SHAPED(cell, "9.0", "9,0", "9.00", "9,00", "9,t", "9.t", "9 t")
		       ? "has been formatted as a number by a spreadsheet" CURE
		       : NULL;
}

const char *damage_to_postal_code(const char *cell, const char *country)
{
	size_t digits = strspn(cell, DIGITS);

	if (SHAPED(cell, "9.9", "9,9", "d t") && !streq(country, "BR"))
		return "has been turned into a number by a spreadsheet" CURE;
	if (cell[digits])
		return NULL;
	if ((digits < 5 && ONE_OF(country, "US", "DE", "FR", "IT", "ES", "FI", "MX")) ||
	    (digits < 4 && ONE_OF(country, "NO", "AU")))
		return "has too few digits, as if a spreadsheet had dropped a leading zero" CURE;
	return NULL;
}
