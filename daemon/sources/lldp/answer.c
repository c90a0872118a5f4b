/* SPDX-License-Identifier: MIT */
#include "daemon/sources/lldp/answer.h"

#include <errno.h>

#define MAX_ELIN 25
#define ADDRESS_HEADER 3 /* what, country */

/* Cisco adds the switch's IP address and the port's name to every address. */
#define CISCO_SWITCH_CATYPE 201
#define CISCO_PORT_CATYPE 202

const struct answer_kind lldp_kind = {
	.name = "lldp",
	.title = "LLDP-MED",
	.method = "LLDP-MED",
	.rank = 20,
};

static const struct reason no_location = { LINK_NOT_OFFERED, "not offered by the switch" };
static const struct reason only_elin = { LINK_NOT_OFFERED,
					 "not offered by the switch, which gives only an ELIN" };
static const struct reason lapsed = { LINK_EXPIRED, "the switch has fallen silent" };

/* Leaves out what is no part of the place, and so no loss. The decoder judges the rest. */
static int copy_place(struct span rest, struct bytes *place)
{
	struct span part;
	int r = 0;

	if (span_take(&rest, ADDRESS_HEADER, &part))
		r = bytes_append(place, part.data, part.size);
	while (r == 0 && place->size > 0 && rest.size >= 2 && !all_zero(rest.data, rest.size) &&
	       span_take(&rest, 2U + rest.data[1], &part))
		if (*part.data != CISCO_SWITCH_CATYPE && *part.data != CISCO_PORT_CATYPE)
			r = bytes_append(place, part.data, part.size);
	return r < 0 ? r
		     : bytes_append(place, rest.data,
				    all_zero(rest.data, rest.size) ? 0 : rest.size);
}

/* A length, option 99's payload, and perhaps padding. */
static int read_address(struct answer *answer, struct span rest)
{
	AUTO_BYTES struct bytes place = { 0 };
	struct span length, payload;

	if (!span_take(&rest, 1, &length))
		return 0;
	/* Either way the address may be cut short between two elements, where nothing else shows
	 * it. */
	if (!span_take(&rest, *length.data, &payload) || !all_zero(rest.data, rest.size))
		return answer_refuse(answer,
				     "the switch's address is malformed: its length is wrong");

	int r = copy_place(payload, &place);
	if (r == 0)
		r = answer_decode_address(answer, &place, "the switch's address");
	return r < 0 ? r : bytes_set(&answer->address_payload, payload.data, payload.size);
}

/* They have the layout of RFC 3825, which is option 123. */
static int read_coordinates(struct answer *answer, struct span value)
{
	struct bytes payload = { (uint8_t *)value.data, value.size };

	return value.size == 0 ? 0
			       : answer_decode_geo(answer, 123, &payload, "the switch's position");
}

static int read_elin(struct answer *answer, struct span value)
{
	size_t digits = 0;

	if (value.size == 0)
		return 0;
	while (digits < value.size && is_digit(value.data[digits]))
		digits++;
	if (digits > MAX_ELIN || !all_zero(value.data + digits, value.size - digits))
		return answer_warn(answer,
				   "the switch's ELIN is not a number of up to 25 digits, and "
				   "was left out");
	memcpy(answer->elin, value.data, digits);
	return 0;
}

struct answer *answer_from_frame(const struct lldp_frame *frame)
{
	AUTO(answer_unref) struct answer *answer = answer_new(&lldp_kind, sizeof(*answer));

	if (!answer)
		return NULL;
	if (frame->contradictory) {
		if (answer_refuse(answer, "the switch's frame holds two different locations") < 0)
			return NULL;
	} else if (read_address(answer, frame->locations[LLDP_ADDRESS]) < 0 ||
		   read_coordinates(answer, frame->locations[LLDP_COORDINATES]) < 0 ||
		   read_elin(answer, frame->locations[LLDP_ELIN]) < 0) {
		return NULL;
	}
	answer->absence = *answer->elin ? only_elin : no_location;
	answer->lapse = lapsed;
	return TAKE(answer);
}
