/* SPDX-License-Identifier: MIT */
/* Finds options among bytes. An address checks itself; a framing counts if its lengths agree. */
#include <errno.h>

#include "cli/input/paste-steps.h"

#define LLDP_LOCATION "\x00\x12\xbb\x03"
#define DHCP_COOKIE "\x63\x82\x53\x63"

bool is_same_finding(const struct finding *a, const struct finding *b)
{
	return a->size == b->size &&
	       memcmp(a->payload.data + a->from, b->payload.data + b->from, a->size) == 0;
}

void finding_add(struct finding *known, struct finding *new)
{
	if (!known->payload.data) {
		*known = *new;
		*new = (struct finding){ 0 };
	}
	if (new->payload.data && !is_same_finding(known, new) &&
	    known->rival_count < COUNT_OF(known->rivals))
		known->rivals[known->rival_count++] = new->line;
	for (size_t i = 0; i < new->rival_count && known->rival_count < COUNT_OF(known->rivals);
	     i++)
		known->rivals[known->rival_count++] = new->rivals[i];
	bytes_clear(&new->payload);
}

void findings_clear(struct findings *findings)
{
	for (size_t i = 0; i < COUNT_OF(findings->of); i++)
		bytes_clear(&findings->of[i].payload);
}

static void append(struct finding *finding, const void *data, size_t size)
{
	must(bytes_append(&finding->payload, data, size) == 0 ? finding : NULL);
	finding->size += size;
}

static bool follows(const struct stretch *s, size_t at, const char *bytes, size_t size, size_t skip)
{
	return at >= size + skip && memcmp(s->data + at - skip - size, bytes, size) == 0;
}

static bool is_element(const uint8_t *data, size_t left)
{
	if (left < 3 || (data[0] > 40 && data[0] != 128) || (data[0] > 6 && data[0] < 16) ||
	    data[1] == 0 || (data[1] > left - 2 && left < 8))
		return false;
	for (size_t i = 2; i < left && i < 2U + data[1] && i < 10; i++)
		if (data[i] < ' ' && (i == 2 || i != 1U + data[1]))
			return false;
	return true;
}

/* A single character of text proves little, unless the bytes end or go on with another element. */
static bool are_elements(const uint8_t *data, size_t left)
{
	return is_element(data, left) &&
	       (data[1] > 1 || left == 3 || is_element(data + 3, left - 3));
}

/* A country and an element of text are not met by chance. */
static bool has_body(const struct stretch *s, size_t at, bool expected)
{
	const uint8_t *data = s->data + at;
	size_t left = s->size - at;

	if (left < 2 || !is_letter(data[0]) || !is_letter(data[1]))
		return false;
	return expected || (left > 5 && are_elements(data + 2, left - 2));
}

static bool starts_address(const struct stretch *s, size_t at, bool expected)
{
	return at < s->size && s->data[at] <= 2 && has_body(s, at + 1, expected);
}

/* RFC 3396 §7: the parts of one option, with others perhaps between them. Returns their end. */
static size_t gather_v4(struct finding *finding, const struct stretch *s, size_t at)
{
	size_t end = at;

	while (at + 2 <= s->size && s->data[at] != 0xff && at - end < 1500) {
		size_t next = at + 2 + s->data[at + 1];

		if (s->data[at] == CIVIC_OPTION && finding->size > 6 &&
		    starts_address(s, at + 2, false))
			break;
		if (s->data[at] == CIVIC_OPTION && next > s->size)
			return 0;
		if (s->data[at] == CIVIC_OPTION)
			append(finding, s->data + at + 2, (end = next) - at - 2);
		at = s->data[at] ? next : at + 1;
	}
	return end;
}

/* Without a length, the address ends with the bytes or where another starts. */
static size_t bare_end(const struct stretch *s, size_t at)
{
	for (at += 3; at + 2 <= s->size; at += 2U + s->data[at + 1])
		if (s->marks[at].opens &&
		    (starts_address(s, at, false) ||
		     (s->data[at] == CIVIC_OPTION && starts_address(s, at + 2, false))))
			return at;
	return s->size;
}

/* Each of these takes the address that starts at `at`, and returns its end, or 0 and why not. */

static size_t take_sized(struct finding *finding, const struct stretch *s, size_t at, size_t size)
{
	if (size > s->size - at)
		return 0;
	append(finding, s->data + at, size);
	return at + size;
}

/* The library takes off a length byte and its padding, and warns of them. */
static size_t take_with_length(struct finding *finding, const struct stretch *s, size_t at,
			       size_t end)
{
	take_sized(finding, s, at - 1, end - at + 1);
	finding->from = 1;
	finding->size = s->data[at - 1];
	return end;
}

static size_t take_lldp(struct finding *finding, const struct stretch *s, size_t at)
{
	size_t size = s->data[at - 1];
	size_t room = at >= 8 && s->data[at - 8] >> 1 == 127
			      ? (read_be16(s->data + at - 8) & 0x1ffU) - 6
			      : size;

	if (room < size || room > s->size - at || !all_zero(s->data + at + size, room - size))
		return 0;
	return room > size ? take_with_length(finding, s, at, at + room)
			   : take_sized(finding, s, at, size);
}

static size_t take_address(struct finding *finding, const struct stretch *s, size_t at,
			   const char **why)
{
	size_t left = s->size - at, size = at ? s->data[at - 1] : 0;

	*why = "the LLDP-MED address does not agree with its length";
	if (follows(s, at, LLDP_LOCATION "\2", 5, 1))
		return take_lldp(finding, s, at);
	*why = "this starts like DHCPv6 option 36, but its length says more bytes than follow";
	if (follows(s, at, "\0\x24", 2, 2))
		return take_sized(finding, s, at, read_be16(s->data + at - 2));
	*why = "this starts like DHCPv4 option 99, but its length does not agree with the bytes";
	if (follows(s, at, "\x63", 1, 1))
		return gather_v4(finding, s, at - 2);

	if (at == 2 && s->data[0] == 2 && size == left)
		return take_sized(finding, s, at, size);
	if (!s->marks[at].opens && size >= 3 && size <= left &&
	    all_zero(s->data + at + size, left - size))
		return take_with_length(finding, s, at, s->size);
	*why = "the address does not agree with the bytes in front of it; is its start or end "
	       "missing?";
	if (!s->marks[at].opens)
		return 0;

	size_t end = bare_end(s, at);
	*why = end == s->size && s->flaw ? NULL : "the address is not as long as the text says";
	if (!*why || (s->marks[at].stated_size && s->marks[at].stated_size != end - at))
		return 0;
	*why = NULL;
	return take_sized(finding, s, at, end - at);
}

/* IEEE 802.11's civic report has no `what`. It tells where the access point is. */
static bool is_wifi_report(const struct stretch *s, size_t at)
{
	return (follows(s, at, "\x0b\0", 2, 0) || follows(s, at, "\x0b\0\0", 3, 0)) &&
	       s->data[at] > 2 && has_body(s, at + 1, false);
}

static bool is_whole(struct findings *findings, const struct finding *finding, const char *framing)
{
	AUTO(civic_report_free) civic_report *report = must(civic_report_new());
	AUTO(civic_address_free) civic_address *address = NULL;

	int r = civic_address_decode(&address, finding->payload.data, finding->payload.size, 0,
				     report);
	must(r == -ENOMEM ? NULL : report);
	if (r < 0)
		remark(findings->fault, "line %u: %s", finding->line,
		       framing ? framing
			       : civic_report_message(report, civic_report_count(report) - 1));
	return r == 0;
}

/* Some makers' hardware addresses look like `what` and a country. */
static bool is_ethernet_frame(const struct stretch *s)
{
	unsigned type = s->size >= 60 ? read_be16(s->data + 12) : 0;

	return type == 0x0800 || type == 0x86dd || type == 0x88cc || type == 0x8100;
}

/* Returns the end of an address that starts at `at`, or 0. */
static size_t find_address(struct findings *findings, const struct stretch *s, size_t at,
			   bool expected)
{
	struct finding finding = { .line = s->marks[at].line };
	const char *why = "the address does not agree with its length";
	size_t end;

	if (at == 0 && expected && s->size > 6 && s->data[0] == CIVIC_OPTION && s->data[1] < 7 &&
	    s->data[2] <= 2) {
		end = gather_v4(&finding, s, 0); /* a first part too short to show what it is */
	} else if (is_wifi_report(s, at)) {
		append(&finding, "\1", 1);
		end = take_sized(&finding, s, at + 1, s->data[at]);
	} else if (starts_address(s, at, expected)) {
		end = take_address(&finding, s, at, &why);
	} else {
		return 0;
	}

	if (end && is_whole(findings, &finding, why)) {
		findings->open_line = !why && end == s->size ? s->marks[end - 1].line : 0;
		finding_add(&findings->of[0], &finding);
		return end;
	}
	bytes_clear(&finding.payload);
	if (s->flaw)
		remark(findings->fault, "line %u: the address is not whole: %s; paste all of it",
		       finding.line, s->flaw);
	remark(findings->fault, "line %u: %s", finding.line, why);
	return 0;
}

/* Coordinates do not check themselves, so something has to name their option. */
static void find_coordinates(struct findings *findings, const struct stretch *s, size_t at,
			     bool in_message)
{
	const uint8_t *data = s->data + at;
	unsigned wanted = findings->wanted > CIVIC_OPTION ? findings->wanted : 0, option = 0;
	bool is_last = at + CIVIC_GEO_SIZE == s->size && !s->flaw;
	bool has_datum = (data[15] & 0x3f) >= 1 && (data[15] & 0x3f) <= 3;

	if (follows(s, at, "\0\x3f\0\x10", 4, 0)) {
		option = GEOLOC_OPTION;
	} else if (follows(s, at, LLDP_LOCATION "\1", 5, 0)) {
		option = wanted;
		remark(findings->hint,
		       "LLDP-MED coordinates are ambiguous: say --option 123 if they "
		       "state a resolution, or --option 144 for an uncertainty");
	} else if ((follows(s, at, "\x7b\x10", 2, 0) || follows(s, at, "\x90\x10", 2, 0)) &&
		   (at == 2 ? s->expected || has_datum : in_message && has_datum)) {
		option = data[-2];
	} else if (is_last && s->marks[at].opens && (has_datum || s->is_hex)) {
		option = s->marks[at].option        ? s->marks[at].option
			 : has_datum || s->expected ? wanted
						    : 0;
		if (has_datum || s->expected)
			remark(findings->hint,
			       "if the 16 bytes on line %u are coordinates, say which "
			       "kind with --option 123 or --option 144",
			       s->marks[at].line);
	}
	if (option > CIVIC_OPTION) {
		struct finding finding = { .line = s->marks[at].line };

		append(&finding, data, CIVIC_GEO_SIZE);
		finding_add(&findings->of[option == GEOLOC_OPTION ? 1 : 2], &finding);
	}
}

void paste_search_bytes(struct findings *findings, const struct stretch *s)
{
	bool in_message = false, is_frame = is_ethernet_frame(s);
	size_t value_start = 0;

	for (size_t at = 0; at < s->size; at++) {
		const struct mark *mark = s->marks + at;

		if (mark->opens && !s->marks[value_start].option && mark->option)
			value_start = at;
		in_message = in_message || follows(s, at, DHCP_COOKIE, 4, 0);
		if (at + CIVIC_GEO_SIZE <= s->size)
			find_coordinates(findings, s, at, in_message);
		if (*findings->fault || findings->wanted > CIVIC_OPTION || (is_frame && at < 14))
			continue;

		/* Only a framing may stand in front of an address that does not prove itself. */
		bool expected = (s->expected || s->marks[value_start].option == CIVIC_OPTION) &&
				!in_message && !is_frame && at - value_start <= 8 &&
				(s->size != CIVIC_GEO_SIZE || at <= 1);
		size_t end = find_address(findings, s, at, expected);
		if (end) {
			at = end - 1;
			in_message = true;
		} else if (!in_message && findings->open_line &&
			   mark->line <= findings->open_line + 2 && mark->opens &&
			   are_elements(s->data + at, s->size - at) &&
			   !starts_address(s, at + 2, false)) {
			remark(findings->fault,
			       "the address on line %u seems to go on in line %u; remove "
			       "what stands between",
			       findings->open_line, mark->line);
		}
	}
	if (s->size > 0 && s->expected && s->flaw)
		remark(findings->hint, "line %u is not whole: %s", s->marks->line, s->flaw);
}
