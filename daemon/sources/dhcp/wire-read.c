/* SPDX-License-Identifier: MIT */
#include <errno.h>

#include "common/domain.h"
#include "daemon/sources/dhcp/wire-parts.h"

enum {
	V4_ROUTER = 3,
	V4_OVERLOAD = 52,
};
enum {
	V6_SERVER_ID = 2,
	V6_STATUS = 13,
	V6_REFRESH = 32,
	V6_REPLY = 7
};

static int refuse(struct dhcp_reply *reply, const char *fault)
{
	reply->fault = fault;
	return -EBADMSG;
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
	struct dhcp_option next;
	enum option_step step;

	while ((step = next_option(DHCPV4, &rest, &next)) == STEP_OPTION) {
		struct span value = next.value;

		/* RFC 3396 §7: the parts of an option are joined before it is read. */
		struct bytes *option = wanted_option(reply, DHCPV4, next.code);
		if (option && bytes_append(option, value.data, value.size) < 0)
			return -ENOMEM;
		if (next.code == V4_MESSAGE_TYPE && value.size == 1)
			fields->message_type = *value.data;
		if (next.code == V4_ROUTER && value.size >= 4)
			memcpy(reply->router.bytes, value.data, 4);
		if (next.code == V4_OVERLOAD && (value.size != 1 || *value.data > 3))
			return refuse(reply, "the overload option is malformed");
		if (next.code == V4_OVERLOAD)
			fields->overload = *value.data;
	}
	return step == STEP_OVERRUN ? refuse(reply, "an option overruns its field")
				    : step == STEP_END;
}

static int read_ack(const struct dhcp_question *question, struct span message,
		    struct dhcp_reply *reply)
{
	const uint8_t *data = message.data;
	struct v4_fields fields = { 0 };

	if (message.size < OPTIONS || data[0] != 2 || read_be32(data + COOKIE) != MAGIC_COOKIE)
		return refuse(reply, "it is not a DHCP reply");
	if (transaction_of(DHCPV4, message) != question->transaction ||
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
	struct span header;
	struct dhcp_option next;
	bool has_server_id = false;

	if (!span_take(&rest, 4, &header) || header.data[0] != V6_REPLY)
		return refuse(reply, "it is not a DHCPv6 Reply");
	if (transaction_of(DHCPV6, header) != question->transaction)
		return refuse(reply, "it answers someone else");

	while (rest.size > 0) {
		if (next_option(DHCPV6, &rest, &next) != STEP_OPTION)
			return refuse(reply, "an option overruns the message");

		/* RFC 8415 §21: options that repeat are never joined. */
		unsigned code = next.code;
		struct span value = next.value;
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

/* RFC 8415 §16.10 demands the echo. RFC 6842 §3 does too, but many DHCPv4 servers predate it. */
static bool identity_holds(const struct dhcp_question *question, const struct bytes *echo)
{
	if (question->family == DHCPV4 && (!echo->data || question->client.identifier_size == 0))
		return true;
	return echo->size == question->client.identifier_size &&
	       (echo->size == 0 ||
		memcmp(echo->data, question->client.identifier, echo->size) == 0);
}

int dhcp_read_datagram(const struct dhcp_question *question, const uint8_t *datagram, size_t size,
		       struct dhcp_reply *reply)
{
	struct bytes *options = reply->record.options;
	struct span message = { datagram, size }, header;

	*reply = (struct dhcp_reply){ .record.family = question->family };
	if (!span_take(&message, UDP_HEADER_SIZE, &header) || read_be16(header.data + 4) != size)
		return refuse(reply, "it is cut short");
	if (read_be16(header.data + 2) != dhcp_client_port(question->family))
		return refuse(reply, "it is not for a DHCP client");

	int r = question->family == DHCPV4 ? read_ack(question, message, reply)
					   : read_v6_reply(question, message, reply);
	if (r < 0)
		return r;
	if (!identity_holds(question, &options[OPTION_CLIENT_ID]))
		return refuse(reply, "it answers someone else");

	domain_from_labels(&options[OPTION_LOST_SERVER]);
	domain_from_labels(&options[OPTION_ACCESS_DOMAIN]);
	return 0;
}

/* We see a datagram before UDP has checked it. */
int dhcp_read(const struct dhcp_question *question, const uint8_t *packet, size_t size,
	      struct dhcp_reply *reply)
{
	struct span datagram, addresses;

	*reply = (struct dhcp_reply){ .record.family = question->family };
	if (!find_datagram(question->family, (struct span){ packet, size }, &datagram, &addresses))
		return refuse(reply, "it is cut short");
	if (!checksum_holds(datagram, addresses))
		return refuse(reply, "its checksum is wrong");
	return dhcp_read_datagram(question, datagram.data, datagram.size, reply);
}

bool dhcp_concerns(const struct dhcp_question *question, const uint8_t *packet, size_t size)
{
	struct span message, addresses, header;

	return find_datagram(question->family, (struct span){ packet, size }, &message,
			     &addresses) &&
	       span_take(&message, UDP_HEADER_SIZE, &header) &&
	       transaction_of(question->family, message) == question->transaction;
}
