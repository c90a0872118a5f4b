/* SPDX-License-Identifier: MIT */
#include "sip/numbers.h"

#define SEPARATORS " \t,"

/* The emergency numbers in the short-number metadata of Google's libphonenumber 8.12.57. */
static const struct {
	const char *country, *numbers;
} countries[] = {
	{ "AR", "100,101,107,911" },
	{ "AT", "112,122,133,144" },
	{ "AU", "000,106,112" },
	{ "BE", "100,101,112" },
	{ "BG", "112,150,160,166" },
	{ "BR", "112,128,190,192,193,911" },
	{ "CA", "112,911" },
	{ "CH", "112,117,118,144" },
	{ "CL", "131,132,133,911" },
	{ "CN", "110,119,120" },
	{ "CO", "112,119,123,132,156" },
	{ "CY", "112,199" },
	{ "CZ", "112,150,155,156,158" },
	{ "DE", "110,112" },
	{ "DK", "112,114" },
	{ "DZ", "14,17,112" },
	{ "EE", "110,112" },
	{ "ES", "085,088,112" },
	{ "FI", "112" },
	{ "FR", "15,17,18,112" },
	{ "GB", "112,999" },
	{ "GR", "100,112,166,199" },
	{ "HK", "112,992,999" },
	{ "HR", "93,94,112,192,193,194" },
	{ "HU", "104,105,107,112" },
	{ "IE", "112,999" },
	{ "IN", "100,101,102,108,112,1298,2611" },
	{ "IS", "112" },
	{ "IT", "112,113,115,118" },
	{ "JP", "110,119" },
	{ "KE", "112,114,999" },
	{ "KR", "112,119" },
	{ "LI", "112,117,118,144" },
	{ "LK", "110,112,116,118,119" },
	{ "LT", "01,02,03,011,022,033,101,102,103,112" },
	{ "LU", "112,113" },
	{ "LV", "01,02,03,110,112,113" },
	{ "MA", "15,19,177" },
	{ "MC", "15,17,18,112" },
	{ "MO", "999" },
	{ "MT", "112" },
	{ "MX", "060,065,066,068,080,911" },
	{ "MY", "112,999" },
	{ "NG", "199" },
	{ "NL", "112,911" },
	{ "NO", "110,112,113" },
	{ "NZ", "111" },
	{ "PE", "105,116,117" },
	{ "PH", "112,117,911" },
	{ "PK", "15,16,112,115,1122" },
	{ "PL", "112,997,998,999" },
	{ "PR", "911" },
	{ "PT", "112,115" },
	{ "RO", "112" },
	{ "SA", "112,911,997,999" },
	{ "SE", "112,90000" },
	{ "SG", "993,995,999" },
	{ "SI", "112,113" },
	{ "SK", "112,150,155,158" },
	{ "TH", "191,199,1669" },
	{ "TN", "190,197,198" },
	{ "TW", "110,112,119" },
	{ "US", "112,911" },
	{ "VN", "113,114,115" },
	{ "ZA", "112,10111,10177" },
};

/* Moves *rest to the next item, and gives its length. */
static size_t next_item(const char **rest)
{
	*rest += strspn(*rest, SEPARATORS);
	return strcspn(*rest, SEPARATORS);
}

static bool has_item(const char *list, const char *item, size_t item_length)
{
	for (size_t length; (length = next_item(&list)) > 0; list += length)
		if (length == item_length && strncmp(list, item, length) == 0)
			return true;
	return false;
}

bool is_number_list(const char *list)
{
	return next_item(&list) > 0 && !list[strspn(list, "0123456789+*" SEPARATORS)];
}

bool is_listed_number(const char *list, const char *number)
{
	return has_item(list, number, strlen(number));
}

int add_numbers(struct bytes *list, const char *more)
{
	int r = 0;

	for (size_t length; r == 0 && (length = next_item(&more)) > 0; more += length) {
		if (has_item(or_empty((char *)list->data), more, length))
			continue;
		r = bytes_append(list, ",", list->size > 0);
		if (r == 0)
			r = bytes_append(list, more, length);
	}
	return r;
}

const char *numbers_of_country(const char *country)
{
	if (strcasecmp(country, "UK") == 0)
		country = "GB";
	for (size_t i = 0; i < COUNT_OF(countries); i++)
		if (strcasecmp(countries[i].country, country) == 0)
			return countries[i].numbers;
	return NULL;
}
