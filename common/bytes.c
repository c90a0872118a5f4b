/* SPDX-License-Identifier: MIT */
#include "common/bytes.h"

#include <errno.h>

void bytes_clear(struct bytes *bytes)
{
	free(bytes->data);
	*bytes = (struct bytes){ NULL, 0 };
}

int bytes_append(struct bytes *bytes, const void *data, size_t size)
{
	uint8_t *larger = realloc(bytes->data, bytes->size + size + 1);

	if (!larger)
		return -ENOMEM;
	if (size > 0)
		memcpy(larger + bytes->size, data, size);
	bytes->data = larger;
	bytes->size += size;
	larger[bytes->size] = 0;
	return 0;
}

int bytes_set(struct bytes *bytes, const void *data, size_t size)
{
	bytes_clear(bytes);
	return bytes_append(bytes, data, size);
}

bool bytes_equal(const struct bytes *a, const struct bytes *b)
{
	if (!a->data || !b->data)
		return a->data == b->data;
	return a->size == b->size && memcmp(a->data, b->data, a->size) == 0;
}

int hex_digit(int c)
{
	if (is_digit(c))
		return c - '0';
	c = (unsigned char)to_lower(c);
	return c >= 'a' && c <= 'f' ? c - 'a' + 10 : -1;
}

/* Without a separator, every number has all of its digits. */
static int from_numbers(struct bytes *bytes, const char *text, char separator, int base, int width)
{
	AUTO_FREE uint8_t *data = malloc(strlen(text) / 2 + 1);
	size_t size = 0;

	if (!data)
		return -ENOMEM;
	while (*text) {
		int value = 0, digits = 0;

		if (separator && size > 0 && *text++ != separator)
			return -EBADMSG;
		for (; digits < width && hex_digit(*text) >= 0 && hex_digit(*text) < base; digits++)
			value = value * base + hex_digit(*text++);
		if (digits < (separator ? 1 : width) || value > UINT8_MAX)
			return -EBADMSG;
		data[size++] = (uint8_t)value;
	}
	return bytes_set(bytes, data, size);
}

int bytes_from_hex(struct bytes *bytes, const char *text)
{
	return from_numbers(bytes, text, strchr(text, ':') || strlen(text) == 1 ? ':' : '\0', 16,
			    2);
}

int bytes_from_decimal(struct bytes *bytes, const char *text)
{
	return from_numbers(bytes, text, ' ', 10, 3);
}

void print_hex(FILE *out, const uint8_t *data, size_t size, const char *separator)
{
	for (size_t i = 0; i < size; i++) {
		if (i > 0)
			fputs(separator, out);
		putc("0123456789abcdef"[data[i] >> 4], out);
		putc("0123456789abcdef"[data[i] & 15], out);
	}
}

void format_mac(char text[MAC_TEXT_SIZE], const uint8_t mac[6])
{
	snprintf(text, MAC_TEXT_SIZE, "%02x:%02x:%02x:%02x:%02x:%02x", mac[0], mac[1], mac[2],
		 mac[3], mac[4], mac[5]);
}

bool parse_number(const char *text, uint64_t *number)
{
	char *end;

	if (!text || !is_digit(*text))
		return false;
	errno = 0;
	uint64_t value = strtoull(text, &end, 10);
	if (errno != 0 || *end)
		return false;
	*number = value;
	return true;
}
