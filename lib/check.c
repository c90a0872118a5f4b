/* SPDX-License-Identifier: MIT */
/* Whether somebody could be sent to an address. */
#include "lib/address.h"
#include "lib/patterns.h"
#include "lib/report.h"

static const char *value_of(const civic_address *address, const char *name)
{
	for (size_t i = 0; i < address->element_count; i++) {
		const civic_element *element = address->elements[i];

		if (element->kind && *element->value && streq(element->name, name))
			return element->value;
	}
	return NULL;
}

static bool has_one_of(const civic_address *address, const char *const *names)
{
	while (*names && !value_of(address, *names))
		names++;
	return *names;
}
#define HAS(address, ...) has_one_of(address, (const char *const[]){ __VA_ARGS__, NULL })

static bool is_in(const civic_address *address, const char *countries)
{
	return strstr(countries, address->country);
}

/* RFC 4776 §3.4 has Japan's cities in A2, and Korea's largest in A1 above their districts. */
static bool has_town(const civic_address *address)
{
	return HAS(address, "A3", "PCN", "PC") || is_in(address, "GI HK MC MO SG VA") ||
	       (is_in(address, "JP KR") && HAS(address, "A2", "A4"));
}

/* Switches put the street in A6. Some countries number the houses of a village or a block. */
static bool has_destination(const civic_address *address)
{
	return HAS(address, "RD", "A6", "BLD", "LMK", "LMKP", "PN", "MP") ||
	       (is_in(address, "AT CZ JP KR SI SK") && HAS(address, "A4", "A5") &&
		HAS(address, "HNO"));
}

bool civic_address_is_complete(const civic_address *address)
{
	return has_town(address) && has_destination(address);
}

/* "12", "12b" or "12-14", but not "12th" or "12.". */
static bool is_house_number(const char *word, size_t length)
{
	size_t digits = strspn(word, "0123456789-/");

	return is_digit(*word) &&
	       (digits == length || (digits + 1 == length && is_letter(word[digits])));
}

/* "104 Street", "8 Mile Road" and "9 de Julio" are names. */
static bool starts_with_house_number(const char *street)
{
	size_t length = strcspn(street, " ,");
	const char *rest = street + length + strspn(street + length, " ,");

	return *rest && is_house_number(street, length) &&
	       !starts_with_word(rest, "street avenue ave road rd mile line de");
}

/* So are "Highway 99", "B 7" and "rue du 8 Mai 1945". */
static bool ends_with_house_number(const char *street)
{
	const char *space = strrchr(street, ' ');

	if (!space || !is_house_number(space + 1, strlen(space + 1)))
		return false;

	bool is_year = strlen(space + 1) == 4 && strpbrk(street, "0123456789") < space;
	bool is_numbered_road =
		space - street <= 2 ||
		(memchr(street, ' ', (size_t)(space - street)) == NULL &&
		 starts_with_word(street, "road street avenue calle carrera avenida rua rang")) ||
		has_word(street, "highway hwy route rte interstate county state loop bundesstraße "
				 "autobahn riksvei fylkesvei");
	return !is_year && !is_numbered_road;
}

static bool street_holds_house_number(const civic_address *address)
{
	const char *street = value_of(address, "RD"), *number = value_of(address, "HNO");

	if (!street && !is_in(address, "JP"))
		street = value_of(address, "A6");
	if (!street || HAS(address, "PN", "MP") || (number && !has_word(street, number)))
		return false;
	return starts_with_house_number(street) || ends_with_house_number(street);
}

int civic_address_check(const civic_address *address, civic_report *report)
{
	const struct origin origin = { .report = report };
	bool lacks_town = !has_town(address), lacks_destination = !has_destination(address);
	int r = 0;

	if (lacks_town || lacks_destination)
		r = report_warning(
			&origin, CIVIC_CODE_INCOMPLETE,
			"the address is incomplete: it has %s%s%s, so nobody could be sent there",
			lacks_town ? "no town or postal code" : "",
			lacks_town && lacks_destination ? ", and " : "",
			lacks_destination ? "no street, building, landmark, pole or milepost" : "");
	if (r == 0 && street_holds_house_number(address))
		r = report_warning(
			&origin, CIVIC_CODE_HOUSE_NUMBER,
			"the street seems to hold the house number, where a dispatcher's "
			"database will not find it; give that as \"number\" (HNO) alone");
	return r;
}
