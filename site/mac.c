/* SPDX-License-Identifier: MIT */
#include "site/mac.h"

#include "common/bytes.h"
#include "common/virtual-router.h"

#define SEPARATORS ":-. "

static size_t position_of(size_t digit)
{
	return digit + digit / 2;
}

static size_t count_groups(const char *text)
{
	size_t groups = 1;

	for (; *text; text++)
		groups += strchr(SEPARATORS, *text) != NULL;
	return groups;
}

/* Returns the number of digits before the end or a final star; 0 for any other text. */
static size_t read_digits(const char *text, char mac[MAC_TEXT_SIZE])
{
	bool may_lack_zeros = count_groups(text) == 6;
	size_t digits = 0;

	stpcpy(mac, "00:00:00:00:00:00");
	for (text = after_prefix(text, "0x") ?: text; !ONE_OF(text, "", "*", "**");) {
		size_t length = strspn(text, "0123456789abcdefABCDEF");
		bool open_ended = text[length] == '*';

		if (length == 1 && may_lack_zeros && !open_ended)
			digits++;
		else if (length == 0 || (length % 2 != 0 && !open_ended))
			return 0;
		if (digits + length > MAC_DIGITS)
			return 0;
		while (length-- > 0)
			mac[position_of(digits++)] = to_lower(*text++);
		if (*text && strchr(SEPARATORS, *text))
			text++;
	}
	return digits;
}

bool mac_parse(const char *text, char mac[MAC_TEXT_SIZE])
{
	return read_digits(text, mac) == MAC_DIGITS && !strchr(text, '*');
}

bool mac_parse_pattern(const char *text, char pattern[MAC_TEXT_SIZE])
{
	if (!strchr(text, '*'))
		return mac_parse(text, pattern);

	size_t digits = read_digits(text, pattern);
	if (digits < MAC_PATTERN_MIN_DIGITS || digits == MAC_DIGITS)
		return false;
	mac_keep_digits(pattern, digits);
	return true;
}

bool mac_is_virtual_router(const char mac[MAC_TEXT_SIZE])
{
	uint8_t bytes[MAC_DIGITS / 2];

	for (size_t i = 0; i < sizeof(bytes); i++)
		bytes[i] = (uint8_t)strtoul(mac + position_of(2 * i), NULL, 16);
	return virtual_router_kind(bytes);
}

void mac_keep_digits(char mac[MAC_TEXT_SIZE], size_t digits)
{
	stpcpy(mac + position_of(digits), "*");
}
