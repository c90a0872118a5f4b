/* SPDX-License-Identifier: MIT */
#include "daemon/sources/lldp/frame.h"

#include <arpa/inet.h>
#include <stdio.h>

/* IEEE 802.1AB §8.4.1 */
enum {
	TLV_END,
	TLV_CHASSIS,
	TLV_PORT,
	TLV_TTL,
	TLV_DESCRIPTION,
	TLV_NAME,
	TLV_CAPABILITIES = 7,
	TLV_MANAGEMENT,
	TLV_ORGANISATION = 127,
};

/* §8.5.8.1 */
enum {
	CAN_REPEAT = 1 << 1,
	CAN_BRIDGE = 1 << 2,
	CAN_ROUTE = 1 << 4,
	CAN_TELEPHONE = 1 << 5,
	STATION_ONLY = 1 << 7,
};

/* §8.5.2.2, §8.5.3.2. Each is followed by the subtype of a network address. */
#define CHASSIS_IS_MAC 4
#define PORT_IS_MAC 3

#define TIA_OUI 0x00, 0x12, 0xbb
#define INTEL_OUI 0x00, 0x1b, 0x21
#define IEEE_802_1_OUI 0x00, 0x80, 0xc2
#define IEEE_802_3_OUI 0x00, 0x12, 0x0f
enum {
	MED_CAPABILITIES = 1,
	MED_POLICY,
	MED_LOCATION,
};
#define MED_NETWORK_CONNECTIVITY 4

struct claims {
	uint8_t med_type;
	bool has_capabilities;
	uint16_t enabled;
};

/* Seven bits of type and nine of length. */
static bool next_tlv(struct span *rest, unsigned *type, struct span *value)
{
	struct span header;

	if (!span_take(rest, 2, &header))
		return false;
	*type = header.data[0] >> 1;
	return span_take(rest, read_be16(header.data) & 0x1ff, value);
}

static void read_med(struct span value, struct lldp_frame *frame, struct claims *claims)
{
	struct span head, format;

	if (!span_take(&value, 4, &head) || memcmp(head.data, (uint8_t[]){ TIA_OUI }, 3) != 0)
		return;
	if (head.data[3] == MED_CAPABILITIES && value.size >= 3)
		claims->med_type = value.data[2];

	/* A switch that has no location to give may send zeros. */
	if (head.data[3] != MED_LOCATION || !span_take(&value, 1, &format) || *format.data < 1 ||
	    *format.data > LLDP_LOCATIONS || all_zero(value.data, value.size))
		return;

	struct span *location = &frame->locations[*format.data - 1];
	if (location->size > 0 && !span_equal(*location, value))
		frame->contradictory = true;
	*location = value;
}

/* IEEE 802.1Q annex D: congestion notification to application priority, and application VLAN. */
static bool is_dcbx(struct span value)
{
	if (value.size < 4)
		return false;
	if (memcmp(value.data, (uint8_t[]){ IEEE_802_1_OUI }, 3) == 0)
		return (value.data[3] >= 8 && value.data[3] <= 12) || value.data[3] == 16;
	/* The two versions from before the standard, CIN and CEE. */
	return memcmp(value.data, (uint8_t[]){ INTEL_OUI }, 3) == 0 &&
	       (value.data[3] == 1 || value.data[3] == 2);
}

/* A phone claims to be a bridge, and a switch may claim nothing, so the MED type comes first. */
static enum lldp_sender judge_sender(const struct claims *claims)
{
	if (claims->med_type != 0)
		return claims->med_type == MED_NETWORK_CONNECTIVITY ? SENDER_MED_SWITCH
								    : SENDER_ENDPOINT;
	if (!claims->has_capabilities)
		return SENDER_UNSTATED;
	if ((claims->enabled & CAN_TELEPHONE) ||
	    !(claims->enabled & (CAN_REPEAT | CAN_BRIDGE | CAN_ROUTE)))
		return SENDER_ENDPOINT;
	return SENDER_SWITCH;
}

static bool read_id(struct span *rest, unsigned expected, struct span *id)
{
	unsigned type;

	return next_tlv(rest, &type, id) && type == expected && id->size >= 2 && id->size <= 256;
}

const char *lldp_read(const uint8_t *data, size_t size, struct lldp_frame *frame)
{
	struct span rest = { data, size }, value;
	struct claims claims = { 0 };
	unsigned type;

	*frame = (struct lldp_frame){ 0 };
	if (!span_take(&rest, ETH_HLEN, &value) || read_be16(value.data + 12) != ETH_P_LLDP)
		return "it is not LLDP";

	/* §9.2.7.7.1: these three come first, and only once. */
	if (!read_id(&rest, TLV_CHASSIS, &frame->chassis) ||
	    !read_id(&rest, TLV_PORT, &frame->port) || !next_tlv(&rest, &type, &value) ||
	    type != TLV_TTL || value.size < 2)
		return "it does not start with a chassis, a port and a time to live";
	frame->ttl = read_be16(value.data);

	/* The end TLV is optional, and the padding of a short frame may be a single byte. */
	while (!all_zero(rest.data, rest.size < 2 ? rest.size : 2)) {
		if (!next_tlv(&rest, &type, &value))
			return "a TLV overruns the frame";
		if (type <= TLV_TTL)
			return "a mandatory TLV comes twice or has a wrong length";

		if (type == TLV_DESCRIPTION && value.size <= 255)
			frame->description = value;
		if (type == TLV_NAME && value.size <= 255)
			frame->name = value;
		if (type == TLV_MANAGEMENT && frame->address.size == 0 && value.size > 0 &&
		    value.data[0] < value.size)
			frame->address = (struct span){ value.data + 1, value.data[0] };
		if (type == TLV_CAPABILITIES && value.size >= 4) {
			claims.has_capabilities = true;
			claims.enabled = read_be16(value.data + 2);
		}
		if (type == TLV_ORGANISATION) {
			read_med(value, frame, &claims);
			frame->has_dcbx = frame->has_dcbx || is_dcbx(value);
		}
	}
	frame->sender = judge_sender(&claims);
	return NULL;
}

static void spell_hex(struct span bytes, char text[LLDP_TEXT_SIZE])
{
	for (size_t i = 0; i < bytes.size; i++)
		text += snprintf(text, sizeof(":00"), i > 0 ? ":%02x" : "%02x", bytes.data[i]);
}

static void spell_text(struct span bytes, char text[LLDP_TEXT_SIZE])
{
	char raw[256];

	snprintf(raw, sizeof(raw), "%.*s", (int)bytes.size, or_empty((const char *)bytes.data));
	*text = '\0';

	size_t length = strlen(raw);
	if (length > 0 &&
	    (length == bytes.size || all_zero(bytes.data + length, bytes.size - length)))
		escape_text(text, LLDP_TEXT_SIZE, raw);
	else
		spell_hex(bytes, text);
}

static bool spell_ip(struct span bytes, char text[LLDP_TEXT_SIZE])
{
	if (bytes.size == 1 + 4 && bytes.data[0] == 1)
		return inet_ntop(AF_INET, bytes.data + 1, text, LLDP_TEXT_SIZE);
	return bytes.size == 1 + 16 && bytes.data[0] == 2 &&
	       inet_ntop(AF_INET6, bytes.data + 1, text, LLDP_TEXT_SIZE);
}

static void spell_id(struct span id, unsigned mac_subtype, char text[LLDP_TEXT_SIZE])
{
	struct span value = { id.data + 1, id.size - 1 };

	if (id.data[0] == mac_subtype && value.size == ETH_ALEN)
		spell_hex(value, text);
	else if (id.data[0] != mac_subtype + 1 || !spell_ip(value, text))
		spell_text(value, text);
}

void lldp_spell_address(const struct lldp_frame *frame, char text[LLDP_TEXT_SIZE])
{
	if (!spell_ip(frame->address, text))
		*text = '\0';
}

void lldp_spell_chassis(const struct lldp_frame *frame, char text[LLDP_TEXT_SIZE])
{
	spell_id(frame->chassis, CHASSIS_IS_MAC, text);
}

void lldp_spell_port(const struct lldp_frame *frame, char text[LLDP_TEXT_SIZE])
{
	spell_id(frame->port, PORT_IS_MAC, text);
}

void lldp_spell_description(const struct lldp_frame *frame, char text[LLDP_TEXT_SIZE])
{
	spell_text(frame->description, text);
}

void lldp_spell_name(const struct lldp_frame *frame, char text[LLDP_TEXT_SIZE])
{
	spell_text(frame->name, text);
}

static uint8_t *put_tlv(uint8_t *at, unsigned type, const uint8_t *value, size_t size)
{
	at[0] = (uint8_t)(type << 1);
	at[1] = (uint8_t)size;
	return mempcpy(at + 2, value, size);
}
#define PUT_TLV(at, type, ...)                              \
	put_tlv(at, type, (const uint8_t[]){ __VA_ARGS__ }, \
		sizeof((const uint8_t[]){ __VA_ARGS__ }))
#define BYTES_OF(mac) (mac)[0], (mac)[1], (mac)[2], (mac)[3], (mac)[4], (mac)[5]

/* Never the Telephone bit or a power request: on those, a switch reconfigures or cuts the port. */
size_t lldp_write(uint8_t frame[LLDP_ANNOUNCEMENT_SIZE], const uint8_t mac[ETH_ALEN],
		  uint8_t med_class, uint8_t ttl)
{
	struct ether_header header = { { LLDP_GROUP }, { BYTES_OF(mac) }, htons(ETH_P_LLDP) };
	bool has_policy = med_class > 1; /* which the higher classes must send */

	memset(frame, 0, LLDP_ANNOUNCEMENT_SIZE);
	uint8_t *at = mempcpy(frame, &header, sizeof(header));
	at = PUT_TLV(at, TLV_CHASSIS, CHASSIS_IS_MAC, BYTES_OF(mac));
	at = PUT_TLV(at, TLV_PORT, PORT_IS_MAC, BYTES_OF(mac));
	at = PUT_TLV(at, TLV_TTL, 0, ttl);
	if (ttl == 0)
		return ETH_ZLEN;

	at = PUT_TLV(at, TLV_CAPABILITIES, 0, STATION_ONLY, 0, STATION_ONLY);
	/* MAC/PHY is mandatory in MED. Ours says that nothing is known. */
	at = PUT_TLV(at, TLV_ORGANISATION, IEEE_802_3_OUI, 1, 0, 0, 0, 0, 0);
	/* Bits: capabilities, policy, location. */
	at = PUT_TLV(at, TLV_ORGANISATION, TIA_OUI, MED_CAPABILITIES, 0, has_policy ? 7 : 5,
		     med_class);
	if (has_policy) /* for a softphone's voice: unknown */
		at = PUT_TLV(at, TLV_ORGANISATION, TIA_OUI, MED_POLICY, 5, 0x80, 0, 0);
	return (size_t)(at - frame) + 2; /* the end TLV */
}
