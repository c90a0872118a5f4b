/* SPDX-License-Identifier: MIT */
#include "site/cells.h"

#include <strings.h>

#include "common/bytes.h"
#include "common/utf8.h"
#include "site/countries.h"
#include "site/damage.h"
#include "site/mac.h"
#include "site/sheet.h"

#define DIGITS "0123456789"
#define TOO_LONG "is too long: an element holds 255 bytes"

#define ERROR(text) ((struct cell_verdict){ .error = (text) })
#define WARNING(text) ((struct cell_verdict){ .warning = (text) })
#define WARNING_ONCE(text) ((struct cell_verdict){ .warning = (text), .warn_once = true })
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
	return WARNING_ONCE("is not UTF-8, and was read as Windows-1252, as all such cells are; if "
			    "it looks wrong, save the file as UTF-8");
}

/* ="007" and '007 keep a spreadsheet from taking text for a number. */
static void remove_guard(char *value)
{
	size_t length = strlen(value);

	if (length >= 3 && after_prefix(value, "=\"") &&
	    strchr(value + 2, '"') == value + length - 1) {
		value[length - 1] = '\0';
		memmove(value, value + 2, length - 2);
		sheet_tidy(value);
	} else if (value[0] == '\'' && is_digit(value[1])) {
		memmove(value, value + 1, length);
	}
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
		verdict = WARNING("looks like UTF-8 that was once opened as Windows-1252");
	if (streq(value, "-") || strcasecmp(value, "n/a") == 0 || streq(value, "NULL")) {
		*value = '\0';
		return WARNING_ONCE("was read as empty, as all such cells are");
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

static struct cell_verdict read_relay_id(char value[CELL_SIZE])
{
	struct cell_verdict verdict = ERROR(damage_to_label(value));
	const char *hex = after_prefix(value, "0x") ?: after_prefix(value, "0X");
	AUTO_BYTES struct bytes id = { 0 };

	if (!hex && strlen(value) >= 8 && value[2] == ':' && bytes_from_hex(&id, value) == 0)
		verdict = WARNING_ONCE("was read as text; if the relay sends these bytes, put 0x "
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
	return customary ? WARNING_ONCE("was read as GB, as all such cells are") : FINE;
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

/* Teams lets an ELIN be any label, which no dispatcher could call. */
static struct cell_verdict read_elin(char *value)
{
	char *digits = value + (*value == '+'), *out = digits;
	bool is_number = !digits[strspn(digits, DIGITS "()-./ ")];
	const char *point = strchr(value, '.');

	if (point && !point[1 + strspn(point + 1, "0")])
		return ERROR("has been given decimals by a spreadsheet; format the column as text");
	for (const char *in = digits; *in; in++)
		if (is_digit(*in))
			*out++ = *in;
	*out = '\0';
	if (is_number && out - digits >= 5 && out - digits <= 25)
		return FINE;
	*value = '\0';
	return WARNING("is no telephone number, and was left out");
}

static struct cell_verdict read_element(const struct site_column *column, const char *value)
{
	if (site_element_size(column, value) == 0)
		return ERROR(TOO_LONG ", with its namespace and name");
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
	case FIELD_PORT:
		return read_name(value);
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
	return as_value.error || as_value.warning ? as_value : as_text;
}
