/* SPDX-License-Identifier: MIT */
#include "common/record.h"

#include <arpa/inet.h>
#include <errno.h>
#include <inttypes.h>

#include "common/clock.h"
#include "common/files.h"

static const char *const family_names[] = { "dhcpv4", "dhcpv6", NULL };
static const char *const state_names[] = { "bound", "cached", "ended", NULL };
static const char *const requested_names[] = { "unknown", "no", "yes", NULL };
static const char *const renewal_names[] = { "none", "same", "changed", NULL };
static const char *const option_keys[] = {
	"civic", "geoconf", "geoloc", "lost-server", "access-domain", "client-id", NULL,
};

enum key {
	KEY_INTERFACE,
	KEY_CLIENT,
	KEY_FAMILY,
	KEY_STATE,
	KEY_REQUESTED,
	KEY_MAY_BE_CUT,
	KEY_IFINDEX,
	KEY_CARRIER_CHANGES,
	KEY_PORTS,
	KEY_ASLEEP,
	KEY_RECEIVED,
	KEY_EXPIRES,
	KEY_LEASE_START,
	OPTIONAL_KEYS,
	KEY_PATH = OPTIONAL_KEYS,
	KEY_SLEEPS,
	KEY_RENEWAL,
	KEY_SERVER_ON_LINK,
	KEY_STARTED,
	KEY_ADDRESS,
};

static const char *const keys[] = {
	"interface",  "client",         "family",          "state",   "requested",
	"may-be-cut", "ifindex",        "carrier-changes", "ports",   "asleep",
	"received",   "expires",        "lease-start",     "path",    "sleeps",
	"renewal",    "server-on-link", "started",         "address", NULL,
};

const char *family_name(enum family family)
{
	return family_names[family];
}

unsigned option_code(enum family family, enum record_option option)
{
	static const uint8_t codes[FAMILIES][OPTION_COUNT] = {
		{ 99, 123, 144, 137, 213, 61 },
		{ 36, 0, 63, 51, 57, 1 },
	};

	return codes[family][option];
}

void record_clear(struct record *record)
{
	for (size_t i = 0; i < OPTION_COUNT; i++)
		bytes_clear(&record->options[i]);
}

int record_copy(struct record *copy, const struct record *record)
{
	int r = 0;

	*copy = *record;
	memset(copy->options, 0, sizeof(copy->options));
	for (size_t i = 0; r == 0 && i < OPTION_COUNT; i++)
		if (record->options[i].data)
			r = bytes_set(&copy->options[i], record->options[i].data,
				      record->options[i].size);
	return r;
}

char *record_format(const struct record *record)
{
	AUTO_FREE char *text = NULL;
	size_t size;

	FILE *out = open_memstream(&text, &size);
	if (!out)
		return NULL;

	fprintf(out, "version=%d\ninterface=%s\nclient=%s\nfamily=%s\nstate=%s\nrequested=%s\n",
		RECORD_VERSION, record->interface, record->client, family_names[record->family],
		state_names[record->state], requested_names[record->requested]);
	fprintf(out, "may-be-cut=%s\n", record->may_be_cut ? "yes" : "no");
	fprintf(out,
		"ifindex=%d\ncarrier-changes=%" PRIu32 "\nports=%" PRIu64 "\nasleep=%" PRIu64 "\n",
		record->stamp.ifindex, record->stamp.carrier_changes, record->stamp.ports,
		record->stamp.sleep.time);
	fprintf(out, "received=%" PRIu64 "\nexpires=%" PRIu64 "\nlease-start=%" PRIu64 "\n",
		record->received, record->expires == NEVER ? 0 : record->expires,
		record->lease_start);
	if (record->stamp.path != 0)
		fprintf(out, "path=%" PRIu64 "\nsleeps=%" PRIu64 "\n", record->stamp.path,
			record->stamp.sleep.count);
	if (record->renewal != RENEWAL_NONE)
		fprintf(out, "renewal=%s\nserver-on-link=%s\n", renewal_names[record->renewal],
			record->server_on_link ? "yes" : "no");
	if (record->started != 0)
		fprintf(out, "started=%" PRIu64 "\n", record->started);
	if (record->address.s_addr != 0)
		fprintf(out, "address=%s\n",
			inet_ntop(AF_INET, &record->address, (char[INET_ADDRSTRLEN]){ 0 },
				  INET_ADDRSTRLEN));
	for (size_t i = 0; i < OPTION_COUNT; i++) {
		if (!record->options[i].data)
			continue;
		fprintf(out, "%s=", option_keys[i]);
		print_hex(out, record->options[i].data, record->options[i].size, "");
		putc('\n', out);
	}
	fputs("end\n", out);

	bool failed = ferror(out);
	return fclose(out) != 0 || failed ? NULL : TAKE(text);
}

static int find_name(const char *const *names, const char *name)
{
	for (int i = 0; names[i]; i++)
		if (streq(names[i], name))
			return i;
	return -1;
}

static bool parse_value(struct record *record, enum key key, const char *value)
{
	uint64_t number = 0;
	bool is_number = parse_number(value, &number);
	int choice;

	switch (key) {
	case KEY_INTERFACE:
		snprintf(record->interface, sizeof(record->interface), "%s", value);
		return is_interface_name(value);
	case KEY_CLIENT:
		snprintf(record->client, sizeof(record->client), "%s", value);
		return !value[strspn(value, "abcdefghijklmnopqrstuvwxyz0123456789-")];
	case KEY_FAMILY:
		choice = find_name(family_names, value);
		record->family = (enum family)choice;
		return choice >= 0;
	case KEY_STATE:
		choice = find_name(state_names, value);
		record->state = (enum record_state)choice;
		return choice >= 0;
	case KEY_REQUESTED:
		choice = find_name(requested_names, value);
		record->requested = (enum requested)choice;
		return choice >= 0;
	case KEY_MAY_BE_CUT:
		record->may_be_cut = streq(value, "yes");
		return ONE_OF(value, "yes", "no");
	case KEY_IFINDEX:
		record->stamp.ifindex = (int)(number & INT_MAX);
		return is_number && number <= INT_MAX;
	case KEY_CARRIER_CHANGES:
		record->stamp.carrier_changes = (uint32_t)number;
		return is_number && number <= UINT32_MAX;
	case KEY_PORTS:
		record->stamp.ports = number;
		return is_number;
	case KEY_ASLEEP:
		record->stamp.sleep.time = number;
		return is_number;
	case KEY_RECEIVED:
		record->received = number;
		return is_number;
	case KEY_EXPIRES:
		record->expires = number == 0 ? NEVER : number;
		return is_number;
	case KEY_PATH:
		record->stamp.path = number;
		return is_number;
	case KEY_SLEEPS:
		record->stamp.sleep.count = number;
		return is_number;
	case KEY_RENEWAL:
		choice = find_name(renewal_names, value);
		record->renewal = (enum renewal)choice;
		return choice >= 0;
	case KEY_SERVER_ON_LINK:
		record->server_on_link = streq(value, "yes");
		return ONE_OF(value, "yes", "no");
	case KEY_STARTED:
		record->started = number;
		return is_number;
	case KEY_ADDRESS:
		return inet_pton(AF_INET, value, &record->address) == 1;
	default:
		record->lease_start = number;
		return is_number;
	}
}

static int refuse(char fault[RECORD_FAULT_SIZE], unsigned line, const char *key, const char *why)
{
	snprintf(fault, RECORD_FAULT_SIZE, "line %u: %s %s", line, key, why);
	return -EBADMSG;
}

static int parse_lines(struct record *record, char *rest, char fault[RECORD_FAULT_SIZE])
{
	unsigned line = 2, seen = 0;

	for (; !streq(rest, "end\n"); line++) {
		char *value = strsep(&rest, "\n");

		if (!rest)
			return refuse(fault, line, "the record", "is cut short");
		const char *name = strsep(&value, "=");
		if (!value)
			return refuse(fault, line, "the line", "is not key=value");

		/* A key that is neither comes from a later release, and may be passed over. */
		int key = find_name(keys, name), option = find_name(option_keys, name);
		if (key >= 0 && !parse_value(record, (enum key)key, value))
			return refuse(fault, line, name, "has a bad value");
		if (key >= 0)
			seen |= 1U << key;

		int r = option >= 0 ? bytes_from_hex(&record->options[option], value) : 0;
		if (r < 0)
			return r == -EBADMSG ? refuse(fault, line, name, "is not hex") : r;
	}

	for (unsigned key = 0; key < OPTIONAL_KEYS; key++)
		if (!(seen & 1U << key))
			return refuse(fault, line, keys[key], "is missing");
	for (enum record_option option = OPTION_CIVIC; option < OPTION_COUNT; option++)
		if (record->options[option].data && option_code(record->family, option) == 0)
			return refuse(fault, line, option_keys[option],
				      "is not an option of this family");
	return 0;
}

int record_parse(struct record *record, struct bytes *text, char fault[RECORD_FAULT_SIZE])
{
	AUTO_RECORD struct record parsed = { 0 };
	char *rest = (char *)text->data;
	uint64_t version;

	if (strlen(rest) != text->size)
		return refuse(fault, 1, "the record", "is not text");
	if (!parse_number(after_prefix(strsep(&rest, "\n"), "version="), &version) || !rest)
		return refuse(fault, 1, "the version", "is missing");
	if (version != RECORD_VERSION)
		return refuse(fault, 1, "the version", "is not one that this release reads");

	int r = parse_lines(&parsed, rest, fault);
	if (r < 0)
		return r;
	*record = parsed;
	parsed = (struct record){ 0 };
	return 0;
}
