/* SPDX-License-Identifier: MIT */
#include "site/subnet.h"

#include <arpa/inet.h>

#include "common/bytes.h"

bool subnet_parse_address(struct subnet *subnet, const char *text)
{
	bool v6 = strchr(text, ':');

	*subnet = (struct subnet){ .v6 = v6, .length = v6 ? 128 : 32 };
	return inet_pton(v6 ? AF_INET6 : AF_INET, text, subnet->address) == 1;
}

bool subnet_parse_length(struct subnet *subnet, const char *text)
{
	uint8_t mask[4];
	uint64_t length;

	if (parse_number(text, &length)) {
		subnet->length = (unsigned)length;
		return length <= (subnet->v6 ? 128 : 32);
	}
	if (subnet->v6 || inet_pton(AF_INET, text, mask) != 1)
		return false;

	uint32_t hosts = ~read_be32(mask);
	subnet->length = 32 - (unsigned)__builtin_popcount(hosts);
	return (hosts & (hosts + UINT64_C(1))) == 0;
}

bool subnet_parse(struct subnet *subnet, const char *text)
{
	char address[SUBNET_TEXT_SIZE];
	size_t length = strcspn(text, "/ ");

	if (length >= sizeof(address))
		return false;
	*(char *)mempcpy(address, text, length) = '\0';
	return subnet_parse_address(subnet, address) &&
	       subnet_parse_length(subnet, text + length + strspn(text + length, "/ "));
}

char *subnet_format_address(const struct subnet *subnet, char text[SUBNET_TEXT_SIZE])
{
	inet_ntop(subnet->v6 ? AF_INET6 : AF_INET, subnet->address, text, SUBNET_TEXT_SIZE);
	return text;
}

char *subnet_format(const struct subnet *subnet, char text[SUBNET_TEXT_SIZE])
{
	size_t used = strlen(subnet_format_address(subnet, text));

	snprintf(text + used, SUBNET_TEXT_SIZE - used, "/%u", subnet->length);
	return text;
}

struct subnet subnet_around(const struct subnet *subnet, unsigned length)
{
	struct subnet around = { .v6 = subnet->v6, .length = length };

	memcpy(around.address, subnet->address, (length + 7) / 8);
	if (length % 8 != 0)
		around.address[length / 8] &= (uint8_t)(0xff00 >> length % 8);
	return around;
}

char *subnet_format_mask(const struct subnet *subnet, char text[SUBNET_TEXT_SIZE])
{
	struct subnet mask = *subnet;

	memset(mask.address, 0xff, sizeof(mask.address));
	mask = subnet_around(&mask, subnet->length);
	return subnet_format_address(&mask, text);
}

int subnet_compare(const struct subnet *a, const struct subnet *b)
{
	if (a->v6 != b->v6)
		return a->v6 - b->v6;
	return memcmp(a->address, b->address, sizeof(a->address))
		       ?: (int)a->length - (int)b->length;
}

bool subnet_contains(const struct subnet *outer, const struct subnet *inner)
{
	struct subnet around = subnet_around(inner, outer->length);

	return inner->length >= outer->length && subnet_compare(outer, &around) == 0;
}

bool subnet_is_private(const struct subnet *subnet)
{
	static const struct subnet ranges[] = {
		{ false, { 10 }, 8 },         /* RFC 1918 §3 */
		{ false, { 172, 16 }, 12 },   /* likewise */
		{ false, { 192, 168 }, 16 },  /* likewise */
		{ false, { 100, 64 }, 10 },   /* RFC 6598 §7 */
		{ false, { 127 }, 8 },        /* RFC 1122 §3.2.1.3 */
		{ false, { 169, 254 }, 16 },  /* RFC 3927 §2.1 */
		{ false, { 192, 0, 0 }, 24 }, /* RFC 7335 §4 */
		{ false, { 198, 18 }, 15 },   /* RFC 2544 §C.2.2 */
		{ true, { 0xfc }, 7 },        /* RFC 4193 §3.1 */
		{ true, { 0xfe, 0x80 }, 9 },  /* RFC 4291 §2.5.6, §2.5.7 */
	};

	for (size_t i = 0; i < COUNT_OF(ranges); i++)
		if (subnet_contains(&ranges[i], subnet))
			return true;
	return false;
}
