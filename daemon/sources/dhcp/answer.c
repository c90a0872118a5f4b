/* SPDX-License-Identifier: MIT */
#include "daemon/sources/dhcp/answer.h"

#include "common/domain.h"

struct dhcp_answer {
	struct answer answer;
	struct record record;
};

static void release(struct answer *answer)
{
	record_clear(&CONTAINER_OF(answer, struct dhcp_answer, answer)->record);
}

#define KIND(version, place, superseded)                                                  \
	{                                                                                 \
		.name = "dhcpv" version, .title = "DHCPv" version, .method = "DHCP",      \
		.wireless_method = "802.11", .rank = (place), .supersedes = (superseded), \
		.release = release,                                                       \
	}

const struct answer_kind recorded_kinds[FAMILIES] = { KIND("4", 30, NULL), KIND("6", 40, NULL) };
const struct answer_kind asked_kinds[FAMILIES] = { KIND("4", 30, &recorded_kinds[DHCPV4]),
						   KIND("6", 40, &recorded_kinds[DHCPV6]) };

static const struct reason not_offered = { LINK_NOT_OFFERED, "not offered by the DHCP server" };
const struct reason not_asked = { LINK_NOT_ASKED,
				  "not asked for, by the DHCP client or by civicd" };
static const struct reason lease_ended = { LINK_ENDED, "the lease was released or has expired" };
static const struct reason dropped = {
	LINK_NOT_OFFERED,
	"not offered when the lease was renewed, which was not confirmed through a relay"
};
static const struct reason lease_expired = { LINK_EXPIRED, "the lease has expired" };

const struct record *record_of(const struct answer *answer)
{
	return &CONTAINER_OF(answer, const struct dhcp_answer, answer)->record;
}

static int decode_option(struct dhcp_answer *dhcp, enum record_option which)
{
	unsigned code = option_code(dhcp->record.family, which);
	const struct bytes *option = &dhcp->record.options[which];
	char subject[sizeof("option 4294967295")];

	if (!option->data)
		return 0;
	snprintf(subject, sizeof(subject), "option %u", code);
	return which == OPTION_CIVIC ? answer_decode_address(&dhcp->answer, option, subject)
				     : answer_decode_geo(&dhcp->answer, code, option, subject);
}

static int read_domain(struct dhcp_answer *dhcp, enum record_option which, const char **domain)
{
	struct bytes *option = &dhcp->record.options[which];

	if (!option->data)
		return 0;
	if (!is_domain((char *)option->data) || strlen((char *)option->data) != option->size)
		return answer_warn(&dhcp->answer, "option %u is not a domain name and was left out",
				   option_code(dhcp->record.family, which));
	if (option->data[option->size - 1] == '.')
		option->data[--option->size] = '\0';
	*domain = (char *)option->data;
	return 0;
}

static int warn_of_doubts(struct answer *answer, const struct record *record)
{
	int r = 0;

	if (record->may_be_cut)
		r = answer_warn(
			answer,
			"%s may have cut option 99 short, since the server's reply was full",
			record->client);
	if (r == 0 && record->renewal == RENEWAL_CHANGED && answer_has_location(answer))
		r = answer_warn(answer,
				"this came with a renewal, which bypasses any relay, and is "
				"not confirmed: it may be the subnet's place, not the port's");
	return r;
}

struct answer *answer_from_record(const struct answer_kind kinds[FAMILIES], struct record *record)
{
	AUTO(answer_unref)
	struct answer *answer = answer_new(&kinds[record->family], sizeof(struct dhcp_answer));

	if (!answer)
		return NULL;

	struct dhcp_answer *dhcp = CONTAINER_OF(answer, struct dhcp_answer, answer);
	dhcp->record = *record;
	memset(record->options, 0, sizeof(record->options));

	bool asked = record->state == RECORD_BOUND && record->requested == REQUESTED_YES;
	stpcpy(answer->interface, record->interface);
	answer->ifindex = record->stamp.ifindex;
	answer->received = record->received;
	answer->expires = record->state == RECORD_ENDED ? 0 : record->expires;
	answer->absence = record->renewal == RENEWAL_CHANGED ? dropped
			  : asked                            ? not_offered
							     : not_asked;
	answer->lapse = record->state == RECORD_ENDED ? lease_ended : lease_expired;

	/* RFC 6225 §2.2.3.1: option 144 is the one that clients must support. */
	if (decode_option(dhcp, OPTION_CIVIC) < 0 || decode_option(dhcp, OPTION_GEOLOC) < 0 ||
	    (!answer->geo && decode_option(dhcp, OPTION_GEOCONF) < 0) ||
	    warn_of_doubts(answer, record) < 0 ||
	    read_domain(dhcp, OPTION_LOST_SERVER, &answer->lost_server) < 0 ||
	    read_domain(dhcp, OPTION_ACCESS_DOMAIN, &answer->access_domain) < 0)
		return NULL;
	return TAKE(answer);
}

struct answer *answer_without_place(const struct answer *answer, const struct reason *why)
{
	struct record record = *record_of(answer);

	memset(record.options, 0, sizeof(record.options));
	record.may_be_cut = false;

	struct answer *empty = answer_from_record(asked_kinds, &record);
	if (empty) {
		empty->absence = *why;
		empty->stay = answer->stay;
	}
	return empty;
}
