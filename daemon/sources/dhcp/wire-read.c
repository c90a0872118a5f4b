/* SPDX-License-Identifier: MIT */
#include <errno.h>

#include "common/domain.h"
#include "daemon/sources/dhcp/wire.h"

/* RFC 2131 §2 */
enum {
	XID = 4,
	CHADDR = 28,
	SNAME = 44,
	FILE_NAME = 108,
	COOKIE = 236,
	OPTIONS = 240
};
enum {
	V4_PAD = 0,
	V4_OVERLOAD = 52,
	V4_MESSAGE_TYPE = 53,
	V4_END = 255,
	DHCPACK = 5
};
enum {
	V6_SERVER_ID = 2,
	V6_STATUS = 13,
	V6_REFRESH = 32,
	V6_REPLY = 7
};

struct span {
	const uint8_t *data;
	size_t size;
};

static int refuse(struct dhcp_reply *reply, const char *fault)
{
	reply->fault = fault;
	return -EBADMSG;
}

/* Moves size bytes from the front of rest into part. */
static bool take(struct span *rest, size_t size, struct span *part)
{
	if (size > rest->size)
		return false;
	*part = (struct span){ rest->data, size };
	*rest = (struct span){ rest->data + size, rest->size - size };
	return true;
}

static struct bytes *wanted_option(struct dhcp_reply *reply, enum family family, unsigned code)
{
	for (enum record_option option = OPTION_CIVIC; option < OPTION_COUNT; option++)
		if (code != 0 && option_code(family, option) == code)
			return &reply->record.options[option];
	return NULL;
}

struct v4_fields {
	uint8_t message_type, overload;
};

/* Returns 1 if the field has its end option, and 0 if it just runs out. */
static int read_v4_options(struct span rest, struct dhcp_reply *reply, struct v4_fields *fields)
{
	struct span code, length, value;

	while (take(&rest, 1, &code)) {
		if (*code.data == V4_END)
			return 1;
		if (*code.data == V4_PAD)
			continue;
		if (!take(&rest, 1, &length) || !take(&rest, *length.data, &value))
			return refuse(reply, "an option overruns its field");

		/* RFC 3396 §7: the parts of an option are joined before it is read. */
		struct bytes *option = wanted_option(reply, DHCPV4, *code.data);
		if (option && bytes_append(option, value.data, value.size) < 0)
			return -ENOMEM;
		if (*code.data == V4_MESSAGE_TYPE && value.size == 1)
			fields->message_type = *value.data;
		if (*code.data == V4_OVERLOAD && (value.size != 1 || *value.data > 3))
			return refuse(reply, "the overload option is malformed");
		if (*code.data == V4_OVERLOAD)
			fields->overload = *value.data;
	}
	return 0;
}

static int read_ack(const struct dhcp_question *question, struct span message,
		    struct dhcp_reply *reply)
{
	const uint8_t *data = message.data;
	struct v4_fields fields = { 0 };

	if (message.size < OPTIONS || data[0] != 2 || read_be32(data + COOKIE) != 0x63825363)
		return refuse(reply, "it is not a DHCP reply");
	if (read_be32(data + XID) != question->transaction ||
	    (question->has_mac && memcmp(data + CHADDR, question->mac, ETH_ALEN) != 0))
		return refuse(reply, "it answers someone else");

	/* Without its end option, the message may have lost the second half of an address. */
	int r = read_v4_options((struct span){ data + OPTIONS, message.size - OPTIONS }, reply,
				&fields);
	if (r == 0)
		return refuse(reply, "it is cut short");

	/* RFC 3396 §5: the options field, then file, then sname. */
	uint8_t overload = fields.overload;
	if (r >= 0 && (overload & 1))
		r = read_v4_options((struct span){ data + FILE_NAME, COOKIE - FILE_NAME }, reply,
				    &fields);
	if (r >= 0 && (overload & 2))
		r = read_v4_options((struct span){ data + SNAME, FILE_NAME - SNAME }, reply,
				    &fields);
	if (r < 0)
		return r;
	return fields.message_type == DHCPACK ? 0 : refuse(reply, "it is not a DHCPACK");
}

static int read_v6_reply(const struct dhcp_question *question, struct span rest,
			 struct dhcp_reply *reply)
{
	struct span header, value;
	bool has_server_id = false;

	if (!take(&rest, 4, &header) || header.data[0] != V6_REPLY)
		return refuse(reply, "it is not a DHCPv6 Reply");
	if ((read_be32(header.data) & 0xffffff) != question->transaction)
		return refuse(reply, "it answers someone else");

	while (rest.size > 0) {
		if (!take(&rest, 4, &header) || !take(&rest, read_be16(header.data + 2), &value))
			return refuse(reply, "an option overruns the message");

		/* RFC 8415 §21: options that repeat are never joined. */
		uint16_t code = read_be16(header.data);
		struct bytes *option = wanted_option(reply, DHCPV6, code);
		if (option && option->data)
			reply->repeated = code;
		else if (option && bytes_set(option, value.data, value.size) < 0)
			return -ENOMEM;

		if (code == V6_SERVER_ID)
			has_server_id = true;
		if (code == V6_REFRESH && value.size == 4)
			reply->refresh = read_be32(value.data) ? read_be32(value.data) : 1;
		if (code == V6_STATUS && (value.size < 2 || read_be16(value.data) != 0))
			return refuse(reply, "the server reports a failure");
	}
	return has_server_id ? 0 : refuse(reply, "it names no server"); /* §16.10 */
}

static uint16_t add_words(uint32_t sum, const uint8_t *data, size_t size)
{
	for (size_t i = 0; i < size; i++)
		sum += i % 2 ? data[i] : (uint32_t)data[i] << 8;
	while (sum >> 16)
		sum = (sum & 0xffff) + (sum >> 16);
	return (uint16_t)sum;
}

/* RFC 768. A virtual link leaves only the pseudo-header's sum there, for hardware to finish. */
static bool checksum_holds(const uint8_t *ip_header, struct span datagram)
{
	uint16_t stated = read_be16(datagram.data + 6);
	uint16_t pseudo_header =
		add_words(IPPROTO_UDP + (uint32_t)datagram.size, ip_header + 12, 8);

	return stated == 0 || stated == pseudo_header ||
	       add_words(pseudo_header, datagram.data, datagram.size) == 0xffff;
}

/* A raw socket sees a datagram before UDP has checked it. For IPv6 the kernel does the sum. */
static int unwrap(enum family family, struct span packet, struct span *message,
		  struct dhcp_reply *reply)
{
	struct span ip_header = { NULL, 0 }, udp_header;

	if (family == DHCPV4 && (packet.size < 20 || (packet.data[0] & 15) < 5 ||
				 !take(&packet, (size_t)(packet.data[0] & 15) * 4, &ip_header)))
		return refuse(reply, "it is cut short");
	if (packet.size < UDP_HEADER_SIZE || !take(&packet, read_be16(packet.data + 4), message) ||
	    message->size < UDP_HEADER_SIZE)
		return refuse(reply, "it is cut short");
	if (ip_header.data && !checksum_holds(ip_header.data, *message))
		return refuse(reply, "its checksum is wrong");

	if (!take(message, UDP_HEADER_SIZE, &udp_header) ||
	    read_be16(udp_header.data + 2) != dhcp_client_port(family))
		return refuse(reply, "it is not for a DHCP client");
	return 0;
}

/* RFC 8415 §16.10 demands the echo. RFC 6842 §3 does too, but many DHCPv4 servers predate it. */
static bool identity_holds(const struct dhcp_question *question, const struct bytes *echo)
{
	if (question->family == DHCPV4 && (!echo->data || question->identifier_size == 0))
		return true;
	return echo->size == question->identifier_size &&
	       (echo->size == 0 || memcmp(echo->data, question->identifier, echo->size) == 0);
}

int dhcp_read(const struct dhcp_question *question, const uint8_t *packet, size_t size,
	      struct dhcp_reply *reply)
{
	struct bytes *options = reply->record.options;
	struct span message;

	*reply = (struct dhcp_reply){ .record.family = question->family };
	int r = unwrap(question->family, (struct span){ packet, size }, &message, reply);
	if (r == 0)
		r = question->family == DHCPV4 ? read_ack(question, message, reply)
					       : read_v6_reply(question, message, reply);
	if (r < 0)
		return r;
	if (!identity_holds(question, &options[OPTION_CLIENT_ID]))
		return refuse(reply, "it answers someone else");

	domain_from_labels(&options[OPTION_LOST_SERVER]);
	domain_from_labels(&options[OPTION_ACCESS_DOMAIN]);
	return 0;
}
