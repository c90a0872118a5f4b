/* SPDX-License-Identifier: MIT */
#include "daemon/sources/dhcp/wire-parts.h"

#define V4_PAD 0
#define V4_END 255

enum option_step next_option(enum family family, struct span *rest, struct dhcp_option *option)
{
	bool v4 = family == DHCPV4;
	struct span header;

	while (v4 && rest->size > 0 && *rest->data == V4_PAD)
		span_take(rest, 1, &header);
	if (rest->size == 0)
		return STEP_RAN_OUT;
	if (v4 && *rest->data == V4_END)
		return STEP_END;
	if (!span_take(rest, v4 ? 2 : 4, &header) ||
	    !span_take(rest, v4 ? header.data[1] : read_be16(header.data + 2), &option->value))
		return STEP_OVERRUN;

	option->code = v4 ? header.data[0] : read_be16(header.data);
	option->whole = (struct span){ header.data, header.size + option->value.size };
	return STEP_OPTION;
}

bool find_datagram(enum family family, struct span packet, struct span *datagram,
		   struct span *addresses)
{
	bool v4 = family == DHCPV4;
	size_t header_size = !v4 ? 40 : packet.size > 0 ? (size_t)(packet.data[0] & 15) * 4 : 0;
	struct span header;

	if (header_size < 20 || !span_take(&packet, header_size, &header) ||
	    packet.size < UDP_HEADER_SIZE)
		return false;
	*addresses =
		v4 ? (struct span){ header.data + 12, 8 } : (struct span){ header.data + 8, 32 };
	return span_take(&packet, read_be16(packet.data + 4), datagram) &&
	       datagram->size >= UDP_HEADER_SIZE;
}

static uint16_t add_words(uint32_t sum, struct span bytes)
{
	for (size_t i = 0; i < bytes.size; i++)
		sum += i % 2 ? bytes.data[i] : (uint32_t)bytes.data[i] << 8;
	while (sum >> 16)
		sum = (sum & 0xffff) + (sum >> 16);
	return (uint16_t)sum;
}

/* RFC 768. A virtual link leaves only the pseudo-header's sum there, for hardware to finish. */
bool checksum_holds(struct span datagram, struct span addresses)
{
	uint16_t stated = read_be16(datagram.data + 6);
	uint16_t pseudo_header = add_words(IPPROTO_UDP + (uint32_t)datagram.size, addresses);

	return stated == 0 || stated == pseudo_header ||
	       add_words(pseudo_header, datagram) == 0xffff;
}

uint32_t transaction_of(enum family family, struct span message)
{
	if (family == DHCPV4)
		return message.size >= XID + 4 ? read_be32(message.data + XID) : 0;
	return message.size >= 4 ? read_be32(message.data) & 0xffffff : 0;
}
