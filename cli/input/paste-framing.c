/* SPDX-License-Identifier: MIT */
/* A framing counts only if its lengths agree with the bytes that are there. */
#include "cli/input/paste.h"
#include "lib/civic.h"

enum {
	LLDP_COORDINATES = 1,
	LLDP_CIVIC = 2
};

static void drop_front(struct bytes *payload, size_t count)
{
	payload->size -= count;
	memmove(payload->data, payload->data + count, payload->size);
}

static int framed_as(struct pasted *pasted, unsigned option)
{
	if (pasted->option && pasted->option != option)
		return paste_refuse(pasted,
				    "the bytes are framed as option %u, and option %u was expected",
				    option, pasted->option);
	pasted->option = option;
	return 0;
}

/* RFC 8415 §21.1 */
static int unframe_v6(struct pasted *pasted)
{
	struct bytes *payload = &pasted->payload;
	unsigned code = read_be16(payload->data), length = read_be16(payload->data + 2);

	if (length != payload->size - 4)
		return paste_refuse(pasted,
				    "this starts like DHCPv6 option %u, but its length says %u "
				    "bytes and %zu follow",
				    code, length, payload->size - 4);
	drop_front(payload, 4);
	return framed_as(pasted, option_kind(code));
}

/* RFC 3396 §7: one or more parts, then perhaps the message's end option and padding. */
static bool v4_lengths_agree(const struct bytes *payload)
{
	const uint8_t *data = payload->data;
	size_t at = 0;

	while (at + 2 <= payload->size && data[at] == data[0])
		at += 2U + data[at + 1];
	return at == payload->size || (at < payload->size && data[at] == 0xff &&
				       all_zero(data + at + 1, payload->size - at - 1));
}

static bool has_lldp_length(const struct bytes *payload)
{
	const uint8_t *data = payload->data;
	size_t end = 1U + data[0];

	return data[1] <= 2 && is_letter(data[2]) && is_letter(data[3]) && end <= payload->size &&
	       all_zero(data + end, payload->size - end);
}

static int unframe_v4(struct pasted *pasted)
{
	struct bytes *payload = &pasted->payload;
	uint8_t code = payload->data[0];
	size_t size = 0;

	if (has_lldp_length(payload) && v4_lengths_agree(payload))
		return paste_refuse(pasted,
				    "this is ambiguous: the first byte fits both option %u and an "
				    "LLDP-MED length; remove the framing",
				    code);
	if (has_lldp_length(payload))
		return 0;
	if (!v4_lengths_agree(payload))
		return paste_refuse(pasted,
				    "this starts like DHCPv4 option %u, but its length of %u does "
				    "not agree with the %zu bytes that follow",
				    code, payload->data[1], payload->size - 2);

	for (size_t at = 0, length; at < payload->size && payload->data[at] == code;
	     at += 2 + length) {
		length = payload->data[at + 1];
		memmove(payload->data + size, payload->data + at + 2, length);
		size += length;
	}
	payload->size = size;
	return framed_as(pasted, code);
}

/* From the format byte of a Location Identification TLV on. */
static int unframe_lldp_location(struct pasted *pasted, size_t offset)
{
	struct bytes *payload = &pasted->payload;
	unsigned format = payload->data[offset];

	drop_front(payload, offset + 1);
	if (format == LLDP_COORDINATES && pasted->option <= CIVIC_OPTION)
		return paste_refuse(pasted,
				    "LLDP-MED coordinates are ambiguous: say --option 123 if they "
				    "state a resolution, or --option 144 for an uncertainty");
	if (format == LLDP_COORDINATES)
		return 0;
	if (format != LLDP_CIVIC)
		return paste_refuse(pasted, "LLDP-MED location format %u is not an address",
				    format);

	if (payload->size < 4 || !has_lldp_length(payload))
		return paste_refuse(pasted,
				    "the LLDP-MED address does not agree with its length byte");
	if (payload->data[0] == payload->size - 1)
		drop_front(payload,
			   1); /* else the library takes it off, and warns of the padding */
	return framed_as(pasted, CIVIC_OPTION);
}

int paste_unframe(struct pasted *pasted)
{
	static const uint8_t tia_location[] = { 0x00, 0x12, 0xbb, 0x03 };
	const uint8_t *data = pasted->payload.data;
	size_t size = pasted->payload.size;

	if (size < 4 || (size == CIVIC_GEO_SIZE && pasted->option > CIVIC_OPTION))
		return 0;

	if (size > 6 && data[0] >> 1 == 127 && memcmp(data + 2, tia_location, 4) == 0) {
		size_t length = read_be16(data) & 0x1ffU;

		if (length != size - 2)
			return paste_refuse(
				pasted,
				"this is an LLDP-MED TLV, but its length says %zu bytes "
				"and %zu follow",
				length, size - 2);
		return unframe_lldp_location(pasted, 6);
	}
	if (size > 4 && memcmp(data, tia_location, 4) == 0)
		return unframe_lldp_location(pasted, 4);
	if (size > 4 && data[0] == LLDP_CIVIC && data[1] == size - 2 && data[2] <= 2)
		return unframe_lldp_location(pasted, 0);

	if (data[0] == 0 && (data[1] == 36 || data[1] == 63))
		return unframe_v6(pasted);
	if (size == CIVIC_GEO_SIZE && !pasted->option && !v4_lengths_agree(&pasted->payload))
		return 0; /* bare coordinates can start with any byte */
	return data[0] >= CIVIC_OPTION && option_kind(data[0]) ? unframe_v4(pasted) : 0;
}
