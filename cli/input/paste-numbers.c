/* SPDX-License-Identifier: MIT */
/* Bytes, however they are spelt. */
#include <errno.h>

#include "cli/input/paste.h"
#include "lib/civic-auto.h"

#define SPACES " \t\r\n\f"
#define PUNCTUATION ":,.-;\"'{}[]()\\"
#define HEX_DIGITS "0123456789abcdefABCDEF"

/* A run of digits. */
struct group {
	const char *digits;
	size_t length;
	bool prefixed, punctuated, new_line; /* what came before it */
};

struct style {
	size_t groups, longest;
	bool punctuated, could_be_decimal;
};

/* Returns 1 for a group, 0 at the end, and -1 with *rest at a character that does not belong. */
static int next_group(const char **rest, struct group *group)
{
	const char *at = *rest;

	*group = (struct group){ 0 };
	for (; *at && hex_digit(*at) < 0 && !after_prefix(at, "\\x"); at++) {
		if (*at == '#' || after_prefix(at, "//")) {
			at = strchrnul(at, '\n') - 1;
		} else if (after_prefix(at, "/*") && strstr(at, "*/")) {
			at = strstr(at, "*/") + 1;
		} else if (!strchr(SPACES PUNCTUATION, *at)) {
			*rest = at;
			return -1;
		} else {
			group->new_line = group->new_line || *at == '\n';
			group->punctuated = group->punctuated || strchr(":,.-", *at);
		}
	}
	if ((*at == '0' || *at == '\\') && to_lower(at[1]) == 'x') {
		group->prefixed = true;
		at += 2;
	}

	group->digits = *rest = at;
	group->length = strspn(at, HEX_DIGITS);
	*rest += group->length;
	return group->length > 0 ? 1 : group->prefixed ? -1 : 0;
}

static int survey(struct pasted *pasted, const char *text, struct style *style)
{
	const char *rest = text;
	struct group group;
	int r;

	*style = (struct style){ .could_be_decimal = true };
	while ((r = next_group(&rest, &group)) > 0) {
		style->punctuated = style->punctuated || (style->groups > 0 && group.punctuated);
		style->groups++;
		if (group.length > style->longest)
			style->longest = group.length;
		if (group.prefixed || group.length > 3 ||
		    (group.length > 1 && *group.digits == '0') ||
		    strspn(group.digits, "0123456789") != group.length ||
		    strtol(group.digits, NULL, 10) > 255)
			style->could_be_decimal = false;
	}
	while (r < 0 && rest > text && hex_digit(rest[-1]) >= 0)
		rest--; /* quote the whole word */
	if (r < 0)
		return paste_refuse(
			pasted,
			"this is not hex, nor a line with option 99: \"%.*s\" does not belong",
			(int)(strcspn(rest, SPACES) < 20 ? strcspn(rest, SPACES) : 20), rest);
	if (style->groups == 0)
		return paste_refuse(pasted, "the input is empty");
	style->could_be_decimal = style->could_be_decimal && style->groups >= 3;
	return 0;
}

static uint8_t byte_of(char high, char low)
{
	return (uint8_t)(hex_digit(high) * 16 + hex_digit(low));
}

/* Long runs. A line may break anywhere, but any other gap falls between two bytes. */
static int read_runs(struct pasted *pasted, const char *text, uint8_t *data, size_t *size)
{
	struct group group;
	char high = 0;

	while (next_group(&text, &group) > 0 && (!high || (group.new_line && !group.punctuated))) {
		for (size_t i = 0; i < group.length; i++) {
			if (high)
				data[(*size)++] = byte_of(high, group.digits[i]);
			high = (char)(high ? 0 : group.digits[i]);
		}
	}
	if (high)
		return paste_refuse(pasted, "there is an odd number of hex digits, up to byte %zu",
				    *size);
	return 0;
}

/* One group for each byte, perhaps without its leading zero. */
static void read_bytes(const char *text, const struct style *style, uint8_t *data, size_t *size)
{
	struct group group;
	char lone_digit = 0;

	while (next_group(&text, &group) > 0) {
		bool wrapped = lone_digit && group.length == 1 && style->punctuated &&
			       group.new_line && !group.punctuated && !group.prefixed;

		if (wrapped)
			data[*size - 1] = byte_of(lone_digit, group.digits[0]);
		else if (group.length == 1)
			data[(*size)++] = byte_of('0', group.digits[0]);
		else
			data[(*size)++] = byte_of(group.digits[0], group.digits[1]);
		lone_digit = (char)(group.length == 1 && !wrapped ? group.digits[0] : 0);
	}
}

static bool is_an_address(const uint8_t *data, size_t size)
{
	AUTO(civic_address_free) civic_address *address = NULL;

	return civic_address_decode(&address, data, size, 0, NULL) == 0;
}

/* dhcpcd and tcpdump write decimal, which can pass for hex without leading zeros. */
static int prefer_decimal(struct pasted *pasted, const char *text, const struct style *style,
			  uint8_t *data, size_t *size)
{
	bool hex_fits = style->longest <= 2 && is_an_address(data, *size);
	AUTO_FREE uint8_t *decimal = malloc(style->groups + 1);
	struct group group;
	size_t count = 0;

	if (!decimal)
		return -ENOMEM;
	while (next_group(&text, &group) > 0)
		decimal[count++] = (uint8_t)strtol(group.digits, NULL, 10);

	bool decimal_fits = style->longest > 2 || is_an_address(decimal, count);
	if (hex_fits && decimal_fits)
		return paste_refuse(pasted,
				    "this is ambiguous: it is an address both in decimal and in "
				    "hex; write it in hex, with two digits for each byte");
	if (decimal_fits) {
		memcpy(data, decimal, count);
		*size = count;
	}
	return 0;
}

/* xxd, hexdump -C, od -Ax -tx1, tcpdump -x and Wireshark all start with an offset of 0. */
static bool is_dump(const char *text)
{
	text += strspn(text, SPACES);
	text += after_prefix(text, "0x") ? 2 : 0;

	size_t zeros = strspn(text, "0");
	return zeros >= 4 &&
	       (after_prefix(text + zeros, ": ") || after_prefix(text + zeros, "  ") ||
		(zeros >= 6 && text[zeros] == ' '));
}

/* The bytes end at a wide gap, other than the one in the middle of the line. */
static void read_dump_line(const char *at, uint8_t *data, size_t *size)
{
	size_t start = *size;

	for (at += strspn(at, ": \t"); hex_digit(at[0]) >= 0 && hex_digit(at[1]) >= 0;) {
		data[(*size)++] = byte_of(at[0], at[1]);
		at += 2;

		size_t gap = strspn(at, " ");
		if (gap > (*size - start == 8 ? 2U : 1U))
			break;
		at += gap;
	}
}

static int read_dump(struct pasted *pasted, const char *text, uint8_t *data, size_t *size)
{
	for (; *(text += strspn(text, SPACES)); text = strchrnul(text, '\n')) {
		char *end;

		if (strtoul(text, &end, 16) != *size || end == text)
			return paste_refuse(pasted,
					    "the dump's next line does not start at byte %zu; "
					    "were repeated lines left out?",
					    *size);
		read_dump_line(end, data, size);
	}
	return 0;
}

int paste_read_numbers(struct pasted *pasted, const char *text)
{
	AUTO_FREE uint8_t *data = malloc(strlen(text) / 2 + 1);
	const char *brace = strchr(text, '{'), *equals = strchr(text, '=');
	struct style style;
	size_t size = 0;
	int r;

	if (!data)
		return -ENOMEM;
	if (is_dump(text)) {
		r = read_dump(pasted, text, data, &size);
		return r < 0 ? r : bytes_set(&pasted->payload, data, size);
	}

	if (brace && equals && equals < brace)
		text = brace; /* a C array, with its declaration */
	r = survey(pasted, text, &style);
	if (r < 0)
		return r;

	if (style.longest <= 2)
		read_bytes(text, &style, data, &size);
	else if (!style.could_be_decimal)
		r = read_runs(pasted, text, data, &size);
	if (r == 0 && style.could_be_decimal && (style.longest > 2 || !strchr(text, ':')))
		r = prefer_decimal(pasted, text, &style, data, &size);
	return r < 0 ? r : bytes_set(&pasted->payload, data, size);
}
