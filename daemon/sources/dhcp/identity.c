/* SPDX-License-Identifier: MIT */
/*
 * The managers' state files are private formats, but all there is of a request that went out before
 * the daemon started. Where one changes, the identifier is unknown and never a guess.
 */
#include "daemon/sources/dhcp/identity.h"

#include "common/files.h"
#include "common/ini-file.h"
#include "daemon/host/loop.h"

struct search {
	enum family family;
	bool leased, networkd, network_manager;
	struct bytes identifier;
	int error;
};

/* networkd writes "DUID-EN/Vendor:0000ab11...", naming the type of RFC 8415 §11.1 in words. */
static void read_networkd_duid(struct bytes *duid, const char *text)
{
	static const char *const types[] = { "DUID-LLT:", "DUID-EN/Vendor:", "DUID-LL:", "UUID:" };
	AUTO_BYTES struct bytes body = { 0 };

	for (size_t i = 0; i < COUNT_OF(types); i++) {
		const char *hex = after_prefix(text, types[i]);

		if (!hex || bytes_from_hex(&body, hex) < 0)
			continue;
		if (bytes_set(duid, (uint8_t[]){ 0, (uint8_t)(i + 1) }, 2) < 0 ||
		    bytes_append(duid, body.data, body.size) < 0)
			bytes_clear(duid);
	}
}

static void on_entry(const struct ini_entry *entry, void *userdata)
{
	struct search *search = userdata;
	bool v4 = search->family == DHCPV4;

	if (streq(entry->key, "NETWORK_FILE"))
		search->networkd = true;
	else if (streq(entry->key, "managed") && streq(entry->value, "true"))
		search->network_manager = true;
	else if (v4 ? ONE_OF(entry->key, "CLIENTID", "dhcp4.dhcp_client_identifier")
		    : streq(entry->key, "dhcp6.dhcp6_client_id"))
		bytes_from_hex(&search->identifier, entry->value);
	/* networkd lists a DUID even if it never sends one, and it outlasts a random address. */
	else if (!v4 && search->leased && streq(entry->key, "DHCP6_CLIENT_DUID"))
		read_networkd_duid(&search->identifier, entry->value);
}

static void search_file(struct search *search, const char *directory, const struct link *link)
{
	char path[64];

	snprintf(path, sizeof(path), "%s/%d", directory, link->row.ifindex);

	int r = ini_file_read(path, on_entry, search);
	if (error_may_pass(r))
		search->error = r;
}

static void use_identifier(struct identity *identity, const struct bytes *identifier)
{
	if (identifier->size == 0 || identifier->size > DHCP_MAX_IDENTIFIER)
		return;
	memset(identity->client.identifier, 0, sizeof(identity->client.identifier));
	memcpy(identity->client.identifier, identifier->data, identifier->size);
	identity->client.identifier_size = (uint16_t)identifier->size;
	identity->settled = true;
}

int identity_learn(struct identity *identity, const struct link *link, enum family family,
		   struct evidence evidence, const struct configured_identities *configured)
{
	struct search search = { family, .leased = addresses_lease(&link->addresses, family) };

	search_file(&search, NETWORK_MANAGER_DEVICES, link);
	search_file(&search, NETWORKD_LINKS, link);
	if (family == DHCPV4)
		search_file(&search, NETWORKD_LEASES, link);
	if (search.error < 0) {
		bytes_clear(&search.identifier);
		return search.error;
	}

	*identity = (struct identity){ .is_manager = search.networkd || search.network_manager,
				       .is_networkd = search.networkd };
	if (identity->is_manager)
		stpcpy(identity->name, search.networkd ? "systemd-networkd" : "NetworkManager");
	use_identifier(identity, &search.identifier);
	identity->has_lease = family == DHCPV4 && identity->settled;
	bytes_clear(&search.identifier);

	const struct record *record = evidence.record;
	bool has_lease = record && record->state != RECORD_ENDED && evidence.record_is_from_here;
	if (record && !identity->settled && (record->state != RECORD_ENDED || !*identity->name))
		stpcpy(identity->name, record->client);
	/* A client tells its hook the identifier only if the server has echoed it. */
	if (record && evidence.record_is_from_here && !identity->settled)
		use_identifier(identity, &record->options[OPTION_CLIENT_ID]);
	identity->settled = identity->settled || has_lease;

	/* The lease is worth waiting for, and so is the hook of a client that asks for itself. */
	const struct dhcp_request *request = evidence.request;
	if (request && evidence.request_is_whole) {
		identity->client = request->client;
		identity->watched = true;
		identity->settled |= !evidence.request_is_recent ||
				     (!request->asks_for_location &&
				      (family == DHCPV4 || search.leased || request->stateless));
	} else if (request && identity->client.identifier_size == 0 &&
		   request->client.identifier_size > 0) {
		identity->client = request->client;
		identity->settled = true;
	}
	for (size_t i = 0; i < configured->count; i++)
		if (configured->list[i].family == family &&
		    streq(configured->list[i].name, link->name))
			use_identifier(identity, &configured->list[i].identifier);
	return 0;
}

void identities_configure(struct configured_identities *configured, struct settings *settings)
{
	for (size_t i = 0; i < settings->count; i++) {
		struct setting *setting = &settings->lines[i];
		bool v6 = strcasecmp(setting->key, "DUID") == 0;
		struct configured_identity entry = { .family = v6 ? DHCPV6 : DHCPV4 };

		if (strncasecmp(setting->section, "Link ", 5) != 0 ||
		    !is_interface_name(setting->section + 5) ||
		    (!v6 && strcasecmp(setting->key, "ClientIdentifier") != 0))
			continue;
		stpcpy(entry.name, setting->section + 5);

		/* RFC 2132 §9.14, RFC 8415 §11.1 */
		if (bytes_from_hex(&entry.identifier, setting->value) == 0 &&
		    entry.identifier.size >= 2 && entry.identifier.size <= 130 &&
		    GROW(configured->list, configured->count)) {
			configured->list[configured->count++] = entry;
		} else {
			settings_reject(settings, setting,
					"2 to 130 bytes in hex, such as 01:52:54:00:12:34:56");
			bytes_clear(&entry.identifier);
		}
		setting->known = true;
	}
}

void identities_clear(struct configured_identities *configured)
{
	for (size_t i = 0; i < configured->count; i++)
		bytes_clear(&configured->list[i].identifier);
	free(configured->list);
	*configured = (struct configured_identities){ 0 };
}
