/* SPDX-License-Identifier: MIT */
#include "common/clock.h"
#include "daemon/sources/dhcp/wire.h"

struct cursor {
	uint8_t *data;
	size_t size;
};

static void put(struct cursor *out, const void *data, size_t size)
{
	memcpy(out->data + out->size, data, size);
	out->size += size;
}
#define PUT_BYTES(out, ...) \
	put(out, (const uint8_t[]){ __VA_ARGS__ }, sizeof((const uint8_t[]){ __VA_ARGS__ }))

static void put_16(struct cursor *out, uint64_t value)
{
	PUT_BYTES(out, (uint8_t)(value >> 8), (uint8_t)value);
}

/* RFC 2131 §2, §4.4.3 */
static void write_inform(struct cursor *out, const struct dhcp_question *question, uint64_t elapsed)
{
	const size_t start = out->size;

	PUT_BYTES(out, 1 /* BOOTREQUEST */, 1 /* Ethernet */, question->has_mac ? ETH_ALEN : 0, 0);
	put_16(out, question->transaction >> 16);
	put_16(out, question->transaction);
	put_16(out, earlier(elapsed / USEC_PER_SEC, UINT16_MAX));
	put_16(out, 0); /* flags */
	put(out, &question->source.v4, 4);
	out->size += 12; /* yiaddr, siaddr, giaddr */
	put(out, question->mac, question->has_mac ? ETH_ALEN : 0);
	out->size = start + 236;

	PUT_BYTES(out, 99, 130, 83, 99); /* the magic cookie */
	PUT_BYTES(out, 53, 1, 8);        /* DHCPINFORM */
	if (question->client.identifier_size > 0) {
		PUT_BYTES(out, 61, (uint8_t)question->client.identifier_size);
		put(out, question->client.identifier, question->client.identifier_size);
	}
	put(out, question->client.traits, question->client.traits_size);
	if (question->subnet.v4.s_addr != 0) {
		PUT_BYTES(out, 118, 4); /* RFC 3011 */
		put(out, &question->subnet.v4, 4);
	}
	/* RFC 2132 §9.10: without this, a server may stop at 576 bytes. */
	PUT_BYTES(out, 57, 2);
	put_16(out, question->mtu > 576 + 28 ? earlier(question->mtu - 28, UINT16_MAX - 28) : 576);
	/* RFC 6881 ED-26 and ED-27. The router shows which subnet the server has in mind. */
	PUT_BYTES(out, 55, 6, 99, 144, 123, 137, 213, 3);
	PUT_BYTES(out, 255);

	if (out->size < start + 300) /* RFC 1542 §2.1: relays may drop less */
		out->size = start + 300;
}

/* RFC 8415 §18.2.6 */
static void write_information_request(struct cursor *out, const struct dhcp_question *question,
				      uint64_t elapsed)
{
	/* The four of ours, the refresh time and INF_MAX_RT. */
	static const uint16_t wanted[] = { 36, 63, 51, 57, 32, 83 };

	PUT_BYTES(out, 11, (uint8_t)(question->transaction >> 16));
	put_16(out, question->transaction);
	if (question->client.identifier_size > 0) {
		put_16(out, 1); /* client identifier */
		put_16(out, question->client.identifier_size);
		put(out, question->client.identifier, question->client.identifier_size);
	}
	put(out, question->client.traits, question->client.traits_size);
	put_16(out, 8); /* elapsed time, in hundredths of a second */
	put_16(out, 2);
	put_16(out, earlier(elapsed / (10 * USEC_PER_MSEC), UINT16_MAX));
	put_16(out, 6); /* option request */
	put_16(out, sizeof(wanted));
	for (size_t i = 0; i < COUNT_OF(wanted); i++)
		put_16(out, wanted[i]);
}

size_t dhcp_write(const struct dhcp_question *question, uint64_t elapsed,
		  uint8_t datagram[DHCP_MAX_QUESTION])
{
	struct cursor header = { datagram, 0 }, body = { datagram, UDP_HEADER_SIZE };

	memset(datagram, 0, DHCP_MAX_QUESTION);
	if (question->family == DHCPV4)
		write_inform(&body, question, elapsed);
	else
		write_information_request(&body, question, elapsed);

	put_16(&header, dhcp_client_port(question->family));
	put_16(&header, dhcp_server_port(question->family));
	put_16(&header, body.size);
	return body.size;
}
