/* SPDX-License-Identifier: MIT */
#include "site/cells.h"

#include <strings.h>

#include "common/bytes.h"
#include "common/utf8.h"
#include "site/countries.h"
#include "site/damage.h"
#include "site/mac.h"
#include "site/ports.h"
#include "site/sheet.h"

#define DIGITS "0123456789"
#define TOO_LONG "is too long: an element holds 255 bytes"

#define ERROR(text) ((struct cell_verdict){ .error = (text) })
#define WARNING(text) ((struct cell_verdict){ .warning = (text) })
#define FINE ((struct cell_verdict){ 0 })

static civic_address *address_of(const char *ns, const char *name, const char *language,
				 const char *value)
{
	AUTO(civic_address_free) civic_address *address = NULL;

	if (civic_address_new(&address, "ZZ", NULL) < 0 ||
	    civic_address_add(address, ns, name, language, value, NULL) < 0)
		return NULL;
	return TAKE(address);
}

bool site_element_is_valid(const char *ns, const char *name, const char *language)
{
	AUTO(civic_address_free) civic_address *address = address_of(ns, name, language, "x");

	return address;
}

static bool holds_house_number(const char *street)
{
	AUTO(civic_address_free)
	civic_address *address = address_of(CIVIC_NS_BASE, "RD", NULL, street);
	AUTO(civic_report_free) civic_report *report = civic_report_new();

	if (!address || !report || civic_address_check(address, report) < 0)
		return false;
	return civic_report_code(report, civic_report_count(report) - 1) == CIVIC_CODE_HOUSE_NUMBER;
}

static bool starts_with_house_number(const char *street)
{
	char without_end[CELL_SIZE + 2];

	/* One more word leaves no number at the end for the check to find. */
	snprintf(without_end, sizeof(without_end), "%s x", street);
	return holds_house_number(without_end);
}

/* Either number of "3 Maja 12" may be the house's. It stays whole, and gets a warning. */
static bool take_leading_number(char street[CELL_SIZE], char number[CELL_SIZE])
{
	size_t length = strcspn(street, " ,");
	const char *name = street + length + strspn(street + length, " ,");

	if (holds_house_number(name))
		return false;
	*(char *)mempcpy(number, street, length) = '\0';
	memmove(street, name, strlen(name) + 1);
	return true;
}

/* After a comma or another number, it may be a floor's or a suite's. */
static bool take_trailing_number(char street[CELL_SIZE], char number[CELL_SIZE])
{
	char *space = strrchr(street, ' ');

	if (!space || strpbrk(street, DIGITS) < space || strpbrk(street, ",#"))
		return false;
	stpcpy(number, space + 1);
	*space = '\0';
	return true;
}

bool site_split_address_line(char street[CELL_SIZE], char number[CELL_SIZE])
{
	if (!holds_house_number(street))
		return false;
	return starts_with_house_number(street) ? take_leading_number(street, number)
						: take_trailing_number(street, number);
}

size_t site_element_size(const struct site_column *column, const char *value)
{
	size_t size = strlen(value);

	if (!column->kind || civic_kind_catype(column->kind) == CIVIC_CATYPE_EXTENSION)
		size += strlen(column->ns) + strlen(column->name) + 2; /* RFC 6848 §3.2 */
	return size <= MAX_VALUE_SIZE ? size + 2 : 0;
}

/* libcivic repairs text as it does an option's, so that the two never differ. */
static struct cell_verdict repair(const char *cell, char value[CELL_SIZE])
{
	AUTO(civic_address_free)
	civic_address *address = address_of(CIVIC_NS_BASE, "LOC", NULL, cell);

	if (!address)
		return ERROR(TOO_LONG);

	const civic_element *element = civic_address_element(address, 0);
	stpcpy(value, element ? civic_element_value(element) : "");
	sheet_tidy(value);
	if (utf8_check((const uint8_t *)cell, strlen(cell), true))
		return WARNING("holds control characters, which became spaces");
	return (struct cell_verdict){ .warning = "is not UTF-8, and was read as Windows-1252; if "
						 "it looks wrong, save as CSV UTF-8",
				      .was_recoded = true };
}

/* ="007", '007 and '-1 keep a spreadsheet from taking text for a number. */
static void remove_guard(char *value)
{
	size_t length = strlen(value);

	if (length >= 3 && after_prefix(value, "=\"") &&
	    strchr(value + 2, '"') == value + length - 1) {
		value[length - 1] = '\0';
		memmove(value, value + 2, length - 2);
		sheet_tidy(value);
	} else if (value[0] == '\'' && value[1] && strchr(DIGITS "-+=@", value[1])) {
		memmove(value, value + 1, length);
	}
}

static bool is_among(const char *value, const char *const *null_terminated)
{
	for (; *null_terminated; null_terminated++)
		if (to_lower(*value) == **null_terminated &&
		    strcasecmp(value, *null_terminated) == 0)
			return true;
	return false;
}
#define AMONG(value, ...) is_among(value, (const char *const[]){ __VA_ARGS__, NULL })

/* What people, databases and scripts write for nothing. Nan is a province, and NA a country. */
static bool is_placeholder(const char *cell)
{
	static const char *const words[] = { "-",       "--",        "---",     "\u2013", "\u2014",
					     "?",       "n/a",       "n.a.",    "none",   "null",
					     "nil",     "undefined", "unknown", "tbd",    "\\n",
					     "<empty>", "<none>",    "<null>",  "<na>",   "<nil>",
					     "(blank)", "(empty)",   "(none)",  "(null)", NULL };

	return is_among(cell, words) || ONE_OF(cell, "nan", "NaN", "NaT");
}

bool site_cell_is_void(const char *cell)
{
	return streq(cell, "0") || !cell[strspn(cell, " ,.:;/-")] || is_placeholder(cell) ||
	       is_error_value(cell) || (*cell == '=' && cell[1] != '"');
}

static struct cell_verdict read_text(const char *cell, char value[CELL_SIZE])
{
	struct cell_verdict verdict = FINE;
	size_t size = strlen(cell);

	if (size > MAX_VALUE_SIZE)
		return ERROR(TOO_LONG);
	if (utf8_check((const uint8_t *)cell, size, false))
		memcpy(value, cell, size + 1);
	else
		verdict = repair(cell, value);
	remove_guard(value);

	/* Ã, and then what was the second byte of a character */
	if (strstr(value, "\xc3\x83\xc2"))
		verdict.warning = "looks like UTF-8 that was once opened as Windows-1252";
	if (is_placeholder(cell) || ONE_OF(value, "-", "n/a", "N/A", "NULL")) {
		*value = '\0';
		return WARNING("was read as empty");
	}
	verdict.error = verdict.error ?: damage_to_text(value);
	return verdict;
}

static struct cell_verdict read_mac(enum site_field field, char *value)
{
	char mac[MAC_TEXT_SIZE];

	if (field == FIELD_BSSID && strchr(value, '*') && !mac_parse_pattern(value, mac))
		return ERROR("needs 8 to 11 digits before its *, as in 00:00:5e:00:53:1*");
	if (!(field == FIELD_BSSID ? mac_parse_pattern : mac_parse)(value, mac))
		return ERROR("is not a hardware address such as 00:00:5e:00:53:02");
	if (ONE_OF(mac, "00:00:00:00:00:00", "ff:ff:ff:ff:ff:ff"))
		return ERROR("is no device's own address");
	stpcpy(value, mac);

	if (field == FIELD_GATEWAY_MAC && mac_is_virtual_router(mac))
		return WARNING("is a virtual router's address (VRRP, HSRP, GLBP or a FortiGate "
			       "cluster), which other sites use too");
	return FINE;
}

/* A switch or a port may be known by a hardware address, or by any text. */
static struct cell_verdict read_name(char *value)
{
	char mac[MAC_TEXT_SIZE];

	if (!mac_parse(value, mac))
		return ERROR(damage_to_label(value));
	stpcpy(value, mac);
	return FINE;
}

static struct cell_verdict read_port(char *value)
{
	struct cell_verdict verdict = read_name(value);
	const char *dash = strrchr(value, '-'), *slash = strchr(value, '/'),
		   *star = strchr(value, '*');
	bool spans = (dash && slash && slash < dash) || strstr(value, "..") ||
		     strstr(value, " to ") || strpbrk(value, "[,;");

	if (!verdict.error && ((spans && port_count(value) == 1) || (star && star[1])))
		return WARNING("was read as one port's name; several are written as in Gi1/0/1-24, "
			       "Gi1/0/1,3 or Gi1/0/*");
	return verdict;
}

static struct cell_verdict read_relay_id(char value[CELL_SIZE])
{
	struct cell_verdict verdict = ERROR(damage_to_label(value));
	const char *hex = after_prefix(value, "0x") ?: after_prefix(value, "0X");
	AUTO_BYTES struct bytes id = { 0 };

	if (!hex && strlen(value) >= 8 && value[2] == ':' && bytes_from_hex(&id, value) == 0)
		verdict = WARNING("was read as text; if the relay sends these bytes, put 0x "
				  "in front");
	if ((hex ? bytes_from_hex(&id, hex) : bytes_set(&id, value, strlen(value))) < 0 ||
	    id.size == 0)
		return ERROR("is not bytes in hex, such as 0x0004000a0107");
	for (size_t i = 0; i < id.size; i++) {
		*value++ = "0123456789abcdef"[id.data[i] >> 4];
		*value++ = "0123456789abcdef"[id.data[i] & 15];
	}
	*value = '\0';
	return verdict;
}

static struct cell_verdict read_country(char *value)
{
	char code[3];
	bool customary = strcasecmp(value, "UK") == 0;

	if (!country_code(value, code))
		return ERROR("is not a country's code of two or three letters, such as US or DEU");
	stpcpy(value, code);
	return customary ? WARNING("was read as GB") : FINE;
}

static struct cell_verdict read_decimal(enum site_field field, char *value)
{
	const char *typeset_minus = after_prefix(value, "\u2212");

	if (typeset_minus)
		memmove(stpcpy(value, "-"), typeset_minus, strlen(typeset_minus) + 1);

	char *digits = value + (*value == '-' || *value == '+');
	char *point = digits + strspn(digits, DIGITS);
	bool has_point = *point == '.' || *point == ',';
	size_t decimals = has_point ? strspn(point + 1, DIGITS) : 0;

	if (point[has_point + decimals] || (point == digits && decimals == 0))
		return ERROR("is not a number such as -33.857");
	if (decimals == 3 && (field == FIELD_ACCURACY || field == FIELD_ALTITUDE))
		return ERROR("could be thousands or thousandths; write whole metres");
	if (has_point)
		*point = '.';
	return FINE;
}

static size_t count_digits(const char *text, size_t length)
{
	size_t count = 0;

	for (size_t i = 0; i < length; i++)
		count += is_digit(text[i]);
	return count;
}

/* A slash also follows an area code, so each side must be long enough for a whole number. */
static bool keep_first_number(char *value)
{
	for (char *at = value; (at = strpbrk(at, "/,;|")); at++) {
		if (count_digits(value, (size_t)(at - value)) >= 7 &&
		    count_digits(at, strlen(at)) >= 7) {
			*at = '\0';
			return true;
		}
	}
	return false;
}

/* Teams lets an ELIN be any label, which no dispatcher could call. */
static struct cell_verdict read_elin(char *value)
{
	bool had_more = keep_first_number(value);
	char *digits = value + (*value == '+'), *out = digits;
	bool is_number = !digits[strspn(digits, DIGITS "()-./ ")];
	bool has_tail = strchr(value, '/') && count_digits(value, strcspn(value, "/")) >= 10;
	const char *point = strchr(value, '.');

	if (point && !point[1 + strspn(point + 1, "0")])
		return ERROR("has been given decimals by a spreadsheet; format the column as text");
	for (const char *in = digits; *in; in++)
		if (is_digit(*in))
			*out++ = *in;
	*out = '\0';

	/* ITU-T E.164 allows 15 digits, after the prefix for calls abroad. */
	size_t length = strlen(after_prefix(digits, "00") ?: after_prefix(digits, "011") ?: digits);
	if (is_number && out - digits >= 5 && length <= 15 && !has_tail)
		return had_more ? WARNING("holds several numbers; the first is the ELIN") : FINE;
	*value = '\0';
	return is_number && length > 10
		       ? WARNING("is more than one telephone number, and was left out")
		       : WARNING("is no telephone number, and was left out");
}

/* An inventory's column "State" is no province. UP is one, and so is ON. */
static bool is_status(const char *value)
{
	size_t length = strlen(value);

	return AMONG(value, "active", "inactive", "online", "offline", "down", "running", "ready",
		     "pending", "available", "unavailable", "in use", "unused", "open", "closed",
		     "true", "false", "yes") ||
	       ONE_OF(value, "up", "Up") ||
	       (length >= 7 && strcasecmp(value + length - 2, "ed") == 0);
}

static struct cell_verdict read_element(const struct site_column *column, char *value)
{
	if (site_element_size(column, value) == 0)
		return ERROR(TOO_LONG ", with its namespace and name");
	if (streq(column->name, "A1") && is_status(value)) {
		*value = '\0';
		return WARNING("is a status and no state or province, and was left out; --column "
			       "HEADING= passes over the column");
	}
	if (ONE_OF(column->name, "HNO", "FLR"))
		return ERROR(damage_to_label(value) ?: damage_to_whole_number(value));
	if (ONE_OF(column->name, "HNS", "ROOM", "UNIT", "SEAT", "BLD", "PC", "POBOX", "PN", "MP"))
		return ERROR(damage_to_label(value));
	return FINE;
}

static struct cell_verdict read_value(const struct site_column *column, char value[CELL_SIZE])
{
	switch (column->field) {
	case FIELD_OPERATION:
		return ONE_OF(value, "1", "2") ? FINE : ERROR("is not 1 (add) or 2 (delete)");
	case FIELD_SWITCH:
		return read_name(value);
	case FIELD_PORT:
		return read_port(value);
	case FIELD_BSSID:
	case FIELD_GATEWAY_MAC:
	case FIELD_MAC:
		return read_mac(column->field, value);
	case FIELD_CIRCUIT_ID:
	case FIELD_REMOTE_ID:
		return read_relay_id(value);
	case FIELD_COUNTRY:
		return read_country(value);
	case FIELD_LANGUAGE:
		return site_element_is_valid(CIVIC_NS_BASE, "LOC", value)
			       ? FINE
			       : ERROR("is not a language tag such as en or de-CH");
	case FIELD_WHAT:
		return ONE_OF(value, "0", "1", "2") ? FINE : ERROR("is not 0, 1 or 2");
	case FIELD_LATITUDE:
	case FIELD_LONGITUDE:
	case FIELD_ACCURACY:
	case FIELD_ALTITUDE:
		return read_decimal(column->field, value);
	case FIELD_ELIN:
		return read_elin(value);
	default:
		return column->field >= FIELD_ELEMENT ? read_element(column, value) : FINE;
	}
}

struct cell_verdict site_cell_read(const struct site_column *column, const char *cell,
				   char value[CELL_SIZE])
{
	*value = '\0';

	struct cell_verdict as_text = read_text(cell, value);
	if (as_text.error || !*value)
		return as_text;

	struct cell_verdict as_value = read_value(column, value);
	as_value.was_recoded = as_text.was_recoded;
	return as_value.error || as_value.warning ? as_value : as_text;
}
