/* SPDX-License-Identifier: MIT */
#include "hooks/clients.h"

#include <arpa/inet.h>
#include <errno.h>

#include "common/clock.h"
#include "common/domain.h"

#define INFINITE_LEASE UINT32_MAX /* RFC 2131 §3.3, RFC 8415 §7.7 */

/* Lets the client's own refresh arrive before the location lapses. */
#define REFRESH_GRACE 60

/* How long after the server's reply dhclient may take to reach its exit hooks. */
#define FRESH_SECONDS 10

/* What fits in the options field of a 576-byte reply (RFC 2131 §2), less the overload and end. */
#define OPTIONS_ROOM 304
/* The rest goes to its own two headers, the message type, the server identifier and the lease. */
#define LONGEST_CUT_OPTION (OPTIONS_ROOM - 19)

typedef const char *const variable_names[OPTION_COUNT];

static variable_names dhclient_variables[FAMILIES] = {
	{ "new_geoconf_civic", "new_geoconf", "new_geoloc", "new_v4_lost", "new_v4_access_domain",
	  "new_dhcp_client_identifier" },
	{ "new_dhcp6_geoconf_civic", NULL, "new_dhcp6_geoloc", "new_dhcp6_v6_lost",
	  "new_dhcp6_v6_access_domain", "new_dhcp6_client_id" },
};

static variable_names dhcpcd_variables[FAMILIES] = {
	{ "new_geoconf_civic", "new_geoconf", "new_geoloc", "new_lost_server", "new_access_domain",
	  "new_dhcp_client_identifier" },
	{ "new_dhcp6_geoconf_civic", NULL, "new_dhcp6_geoloc", "new_dhcp6_lost_server",
	  "new_dhcp6_access_domain", "new_dhcp6_client_id" },
};

static variable_names udhcpc_variables = {
	"opt99", "opt123", "opt144", "opt137", "opt213", "opt61"
};

static bool is_domain_option(size_t option)
{
	return option == OPTION_LOST_SERVER || option == OPTION_ACCESS_DOMAIN;
}

/*
 * Hex with or without colons, or dhcpcd's decimal. Anything else is a printable option that
 * dhclient passed as text; it is kept, so that the daemon can say what is wrong with it.
 */
static int read_bytes(struct bytes *bytes, const char *text)
{
	int r = strchr(text, ' ') ? bytes_from_decimal(bytes, text) : bytes_from_hex(bytes, text);

	return r == -EBADMSG ? bytes_set(bytes, text, strlen(text)) : r;
}

static int read_options(struct record *record, variable_names names, bool domains_as_labels)
{
	for (size_t i = 0; i < OPTION_COUNT; i++) {
		const char *text = names[i] ? getenv(names[i]) : NULL;
		struct bytes *option = &record->options[i];

		if (!text)
			continue;
		int r = is_domain_option(i) && !domains_as_labels
				? bytes_set(option, text, strlen(text))
				: read_bytes(option, text);
		if (r < 0)
			return r;
		if (is_domain_option(i) && domains_as_labels)
			domain_from_labels(option);
	}
	return 0;
}

static uint64_t number_or(const char *variable, uint64_t fallback)
{
	uint64_t number;

	return parse_number(getenv(variable), &number) ? number : fallback;
}

static uint64_t unix_seconds(void)
{
	return clock_usec(CLOCK_REALTIME) / USEC_PER_SEC;
}

static void set_lifetime(struct record *record, uint64_t seconds)
{
	record->expires =
		seconds >= INFINITE_LEASE ? NEVER : record->received + seconds * USEC_PER_SEC;
}

/* For a stored lease, only dhclient's absolute times tell how much of it is left. */
static void set_lifetime_until(struct record *record, uint64_t seconds, uint64_t end)
{
	uint64_t now = unix_seconds();

	set_lifetime(record, seconds == INFINITE_LEASE
				     ? INFINITE_LEASE
				     : earlier(seconds, end > now ? end - now : 0));
}

static void set_stateless_lifetime(struct record *record)
{
	uint64_t refresh =
		earlier(number_or("new_dhcp6_info_refresh_time", DEFAULT_REFRESH), INFINITE_LEASE);

	set_lifetime(record, later(refresh, MINIMUM_REFRESH) + REFRESH_GRACE);
}

static bool read_ipv4(const char *variable, struct in_addr *address)
{
	return inet_pton(AF_INET, or_empty(getenv(variable)), address) == 1;
}

/* commit.c compares it with the lease before. */
static void mark_renewal(struct record *record, const char *own_variable, const char *mask_variable,
			 const char *server_variable)
{
	struct in_addr own, mask, server;

	record->renewal = RENEWAL_SAME;
	record->server_on_link = read_ipv4(own_variable, &own) && read_ipv4(mask_variable, &mask) &&
				 read_ipv4(server_variable, &server) &&
				 ((own.s_addr ^ server.s_addr) & mask.s_addr) == 0;
}

/* dhclient and dhcpcd agree on these. REBIND is broadcast, as is all of DHCPv6. */
static void read_lease(struct record *record, const char *reason)
{
	if (record->family == DHCPV4)
		read_ipv4("new_ip_address", &record->address);
	if (streq(reason, "RENEW"))
		mark_renewal(record, "new_ip_address", "new_subnet_mask",
			     "new_dhcp_server_identifier");
}

static enum family family_of_reason(const char *reason)
{
	return *reason && reason[strlen(reason) - 1] == '6' ? DHCPV6 : DHCPV4;
}

static void read_dhclient_lifetime(struct event *event)
{
	struct record *record = &event->record;

	if (record->family == DHCPV4) {
		set_lifetime_until(record, number_or("new_dhcp_lease_time", NEVER),
				   number_or("new_expiry", NEVER));
	} else if (getenv("new_max_life")) {
		uint64_t seconds = number_or("new_max_life", 0);

		record->lease_start = number_or("new_life_starts", unix_seconds());
		set_lifetime_until(record, seconds, record->lease_start + seconds);
		/* RFC 8415 §18.2.3: a Confirm renews nothing, so the lease keeps its old start. */
		if (event->may_be_replay && record->lease_start + FRESH_SECONDS < unix_seconds())
			event->kind = EVENT_CACHED;
	} else {
		set_stateless_lifetime(record);
	}
}

int read_dhclient(struct event *event, const char *reason)
{
	struct record *record = &event->record;
	bool renewal = ONE_OF(reason, "RENEW", "REBIND", "RENEW6", "REBIND6");

	/* PREINIT and DEPREF6 leave the lease as it is. */
	if (renewal || ONE_OF(reason, "BOUND", "REBOOT", "BOUND6"))
		event->kind = EVENT_LEASE;
	else if (streq(reason, "TIMEOUT"))
		event->kind = EVENT_CACHED;
	else if (ONE_OF(reason, "EXPIRE", "FAIL", "RELEASE", "STOP", "EXPIRE6", "RELEASE6",
			"STOP6"))
		event->kind = EVENT_END;

	record->family = family_of_reason(reason);
	read_lease(record, reason);
	bool v4 = record->family == DHCPV4;
	record->requested = getenv(v4 ? "requested_geoconf_civic" : "requested_dhcp6_geoconf_civic")
				    ? REQUESTED_YES
				    : REQUESTED_NO;
	event->may_be_replay = streq(reason, "BOUND6");
	event->withdraws_nothing = renewal && record->requested == REQUESTED_NO &&
				   !getenv(v4 ? "old_geoconf_civic" : "old_dhcp6_geoconf_civic");
	read_dhclient_lifetime(event);

	/* dhclient passes a printable identifier as text, even one that is all hex digits. */
	const char *identifier = getenv(dhclient_variables[record->family][OPTION_CLIENT_ID]);
	int r = read_options(record, dhclient_variables[record->family], false);
	if (r == 0 && identifier && !strchr(identifier, ':'))
		r = bytes_set(&record->options[OPTION_CLIENT_ID], identifier, strlen(identifier));
	return r;
}

int read_dhcpcd(struct event *event, const char *reason)
{
	struct record *record = &event->record;

	/* STOPPED alone means "persistent": the lease outlives dhcpcd. REBOOT6 is a Confirm. */
	if (ONE_OF(reason, "BOUND", "RENEW", "REBIND", "REBOOT", "INFORM", "BOUND6", "RENEW6",
		   "REBIND6", "INFORM6"))
		event->kind = EVENT_LEASE;
	else if (ONE_OF(reason, "TIMEOUT", "REBOOT6"))
		event->kind = EVENT_CACHED;
	else if (ONE_OF(reason, "EXPIRE", "NAK", "RELEASE", "STOP", "FAIL", "EXPIRE6", "RELEASE6",
			"STOP6", "TIMEOUT6"))
		event->kind = EVENT_END;
	else if (ONE_OF(reason, "NOCARRIER", "DEPARTED"))
		event->kind = EVENT_LINK_GONE;

	record->family = family_of_reason(reason);
	read_lease(record, reason);
	uint64_t valid = number_or("new_dhcp6_ia_na1_ia_addr1_vltime",
				   number_or("new_dhcp6_ia_pd1_prefix1_vltime", NEVER));
	if (record->family == DHCPV4)
		set_lifetime(record, number_or("new_dhcp_lease_time", INFINITE_LEASE));
	else if (valid != NEVER)
		set_lifetime(record, valid);
	else
		set_stateless_lifetime(record);
	return read_options(record, dhcpcd_variables[record->family], false);
}

/* udhcpc's own variables are the lower-case ones. */
static bool spells_udhcpc_option(const char *variable)
{
	return *variable >= 'a' && *variable <= 'z' && !after_prefix(variable, "interface=") &&
	       !after_prefix(variable, "ip=") && !after_prefix(variable, "mask=");
}

/*
 * Once the options field is full, udhcpc loses what spills into `file` and `sname` (RFC 2132 §9.3)
 * without a word to its script. The sum errs high, since addresses are longer as text.
 */
static bool udhcpc_may_have_cut(const struct bytes *option)
{
	size_t size = 0;

	if (!option->data || option->size > LONGEST_CUT_OPTION)
		return false;
	for (char **variable = environ; *variable; variable++) {
		const char *value = strchr(*variable, '=');

		if (value && spells_udhcpc_option(*variable))
			size += 2 + strlen(value + 1) / (after_prefix(*variable, "opt") ? 2 : 1);
	}
	return size >= OPTIONS_ROOM;
}

int read_udhcpc(struct event *event, const char *reason)
{
	if (getenv("ipv6"))
		return 0; /* udhcpc6 passes none of the options on */

	if (ONE_OF(reason, "bound", "renew"))
		event->kind = EVENT_LEASE;
	else if (ONE_OF(reason, "deconfig", "nak", "leasefail"))
		event->kind = EVENT_END;

	read_ipv4("ip", &event->record.address);
	if (streq(reason, "renew"))
		mark_renewal(&event->record, "ip", "subnet", "serverid");
	set_lifetime(&event->record, number_or("lease", INFINITE_LEASE));
	int r = read_options(&event->record, udhcpc_variables, true);
	event->record.may_be_cut = udhcpc_may_have_cut(&event->record.options[OPTION_CIVIC]);
	return r;
}
