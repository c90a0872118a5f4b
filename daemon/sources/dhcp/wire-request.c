/* SPDX-License-Identifier: MIT */
/* Reads who the host's DHCP client says that it is, and what it is granted. */
#include "daemon/sources/dhcp/wire-parts.h"

enum {
	V4_VENDOR_SPECIFIC = 43,
	V4_REQUESTED_ADDRESS = 50,
	V4_WANTED = 55,
	DHCPREQUEST = 3,
	V6_WANTED = 6,
};

/* Not the FQDN: it asks for a change in the DNS, and only beside a lease (RFC 4704 §5). */
static bool is_trait(enum family family, unsigned code)
{
	if (family == DHCPV6)
		return code == 15 || code == 16;                      /* user class, vendor class */
	return code == 12 || code == 60 || code == 77 || code == 124; /* and host name, RFC 3925 */
}

static bool append(uint8_t *data, uint16_t *size, size_t capacity, struct span more)
{
	if (more.size > capacity - *size)
		return false;
	memcpy(data + *size, more.data, more.size);
	*size = (uint16_t)(*size + more.size);
	return true;
}

static bool lists_location(enum family family, struct span wanted)
{
	for (struct span code; span_take(&wanted, family == DHCPV4 ? 1 : 2, &code);)
		if ((family == DHCPV4 ? *code.data : read_be16(code.data)) ==
		    option_code(family, OPTION_CIVIC))
			return true;
	return false;
}

static bool read_options(enum family family, struct span rest, struct dhcp_request *request,
			 uint8_t *type)
{
	struct dhcp_client *client = &request->client;
	struct dhcp_option option;
	enum option_step step;
	bool v4 = family == DHCPV4, fits = true;

	while (fits && (step = next_option(family, &rest, &option)) == STEP_OPTION) {
		if (option.code == option_code(family, OPTION_CLIENT_ID))
			fits = append(client->identifier, &client->identifier_size,
				      DHCP_MAX_IDENTIFIER, option.value);
		else if (is_trait(family, option.code))
			fits = append(client->traits, &client->traits_size, DHCP_MAX_TRAITS,
				      option.whole);
		else if (option.code == (v4 ? V4_WANTED : V6_WANTED))
			request->asks_for_location |= lists_location(family, option.value);
		else if (v4 && option.code == V4_REQUESTED_ADDRESS && option.value.size == 4)
			memcpy(request->address.bytes, option.value.data, 4);
		else if (v4 && option.code == V4_MESSAGE_TYPE && option.value.size == 1)
			*type = *option.value.data;
	}
	return fits && step != STEP_OVERRUN;
}

bool dhcp_read_request(enum family family, const uint8_t *packet, size_t size,
		       struct dhcp_request *request)
{
	struct span message, addresses, header;
	uint8_t type = 0;

	memset(request, 0, sizeof(*request));
	if (!find_datagram(family, (struct span){ packet, size }, &message, &addresses) ||
	    !span_take(&message, UDP_HEADER_SIZE, &header) ||
	    !span_take(&message, family == DHCPV4 ? OPTIONS : 4, &header))
		return false;
	request->transaction = transaction_of(family, header);

	if (family == DHCPV6) {
		/* RFC 8415 §7.3: Solicit, Request, Renew, Rebind and Information-request. */
		request->stateless = header.data[0] == 11;
		return memchr((const uint8_t[]){ 1, 3, 5, 6, 11 }, header.data[0], 5) &&
		       read_options(family, message, request, &type);
	}
	memcpy(request->address.bytes, header.data + CIADDR, 4);
	memcpy(request->mac, header.data + CHADDR, ETH_ALEN);
	return read_be32(header.data + COOKIE) == MAGIC_COOKIE &&
	       read_options(family, message, request, &type) && type == DHCPREQUEST;
}

bool dhcp_read_grant(const uint8_t *packet, size_t size, const uint8_t mac[ETH_ALEN],
		     struct dhcp_grant *grant)
{
	static const char android[] = "ANDROID_METERED";
	struct span message, addresses, header;
	struct dhcp_option option;
	bool is_ack = false;

	*grant = (struct dhcp_grant){ .metered = false };
	if (!find_datagram(DHCPV4, (struct span){ packet, size }, &message, &addresses) ||
	    !span_take(&message, UDP_HEADER_SIZE, &header) ||
	    !span_take(&message, OPTIONS, &header) ||
	    read_be32(header.data + COOKIE) != MAGIC_COOKIE ||
	    memcmp(header.data + CHADDR, mac, ETH_ALEN) != 0)
		return false;
	while (next_option(DHCPV4, &message, &option) == STEP_OPTION) {
		if (option.code == V4_MESSAGE_TYPE)
			is_ack = option.value.size == 1 && *option.value.data == DHCPACK;
		if (option.code == V4_VENDOR_SPECIFIC)
			grant->metered = memmem(option.value.data, option.value.size, android,
						strlen(android));
	}
	/* RFC 2131 §4.3.5: the reply to a DHCPINFORM has none. */
	memcpy(grant->address.bytes, header.data + YIADDR, 4);
	return is_ack && !ip_is_zero(grant->address);
}
