/* SPDX-License-Identifier: MIT */
#include "common/settings.h"

#include <errno.h>
#include <fnmatch.h>

#include "common/files.h"
#include "common/ini-file.h"
#include "common/log.h"

struct loading {
	struct settings settings;
	bool failed;
};

static void reject(struct loading *loading, const struct ini_entry *entry, const char *expected)
{
	log_error("%s: line %u: %s=%s is not %s", entry->path, entry->line, entry->key,
		  entry->value, expected);
	loading->failed = true;
}

/* The position of the value in a list of choices. */
static int choose(struct loading *loading, const struct ini_entry *entry, const char *choices)
{
	char word[SETTING_SIZE], expected[SETTING_SIZE];
	int position = 0;

	for (const char *rest = choices; next_word(&rest, word); position++)
		if (strcasecmp(word, entry->value) == 0)
			return position;
	snprintf(expected, sizeof(expected), "one of %s", choices);
	reject(loading, entry, expected);
	return 0;
}

static bool choose_boolean(struct loading *loading, const struct ini_entry *entry)
{
	return choose(loading, entry, "no, yes, false, true, off, on, 0, 1") % 2 == 1;
}

static void copy_text(struct loading *loading, const struct ini_entry *entry,
		      char text[SETTING_SIZE])
{
	if (snprintf(text, SETTING_SIZE, "%s", entry->value) >= SETTING_SIZE)
		reject(loading, entry, "shorter than 256 bytes");
}

static void read_identifier(struct loading *loading, const struct ini_entry *entry,
			    const char *name, enum family family)
{
	struct settings *settings = &loading->settings;
	struct link_settings *link = (struct link_settings *)settings_for_link(settings, name);

	if (!link && GROW(settings->links, settings->link_count)) {
		link = &settings->links[settings->link_count++];
		*link = (struct link_settings){ 0 };
		stpcpy(link->name, name);
	}
	/* RFC 2132 §9.14, RFC 8415 §11.1 */
	if (!link || bytes_from_hex(&link->identifier[family], entry->value) < 0 ||
	    link->identifier[family].size < 2 || link->identifier[family].size > 130)
		reject(loading, entry, "2 to 130 bytes in hex, such as 01:52:54:00:12:34:56");
}

static void on_entry(const struct ini_entry *entry, void *userdata)
{
	static const int levels[] = { LOG_ERR, LOG_WARNING, LOG_INFO, LOG_DEBUG };
	struct loading *loading = userdata;
	struct settings *settings = &loading->settings;

	if (!entry->key) {
		log_error("%s: line %u: %s", entry->path, entry->line, entry->fault);
		loading->failed = true;
		return;
	}

	const char *link = strncasecmp(entry->section, "Link ", 5) == 0 ? entry->section + 5 : "";
	if (is_key(entry, "Query", "Mode"))
		settings->mode = (enum query_mode)choose(loading, entry, "auto, manual, off");
	else if (is_key(entry, "Access", "Group"))
		copy_text(loading, entry, settings->groups);
	else if (is_key(entry, "Links", "AllowTunnels"))
		copy_text(loading, entry, settings->allowed_tunnels);
	else if (is_key(entry, "Links", "Ignore"))
		copy_text(loading, entry, settings->ignored_links);
	else if (is_key(entry, "Log", "Level"))
		settings->log_level = levels[choose(loading, entry, "error, warning, info, debug")];
	else if (is_key(entry, "Log", "Locations"))
		settings->log_locations = choose_boolean(loading, entry);
	else if (is_key(entry, "GeoClue", "Enable"))
		settings->geoclue = choose_boolean(loading, entry);
	else if (is_key(entry, "GeoClue", "User"))
		copy_text(loading, entry, settings->geoclue_user);
	else if (is_interface_name(link) && strcasecmp(entry->key, "ClientIdentifier") == 0)
		read_identifier(loading, entry, link, DHCPV4);
	else if (is_interface_name(link) && strcasecmp(entry->key, "DUID") == 0)
		read_identifier(loading, entry, link, DHCPV6);
	else if (!is_key(entry, "LoST", "Server")) /* civicctl's */
		log_warning("%s: line %u: unknown setting %s in [%s], ignored", entry->path,
			    entry->line, entry->key, entry->section);
}

int settings_load(struct settings *settings)
{
	struct loading loading = {
		.settings = { .groups = "civic", .log_level = LOG_INFO, .geoclue_user = "geoclue" },
	};
	char path[PATH_MAX];

	int r = ini_file_read(config_path(path, SETTINGS_FILE), on_entry, &loading);
	if (r < 0 && r != -ENOENT) {
		log_error("Cannot read %s: %s", path, file_error(r));
		loading.failed = true;
	}
	if (loading.failed) {
		settings_clear(&loading.settings);
		return -EINVAL;
	}
	settings_clear(settings);
	*settings = loading.settings;
	return 0;
}

void settings_clear(struct settings *settings)
{
	for (size_t i = 0; i < settings->link_count; i++) {
		bytes_clear(&settings->links[i].identifier[DHCPV4]);
		bytes_clear(&settings->links[i].identifier[DHCPV6]);
	}
	free(settings->links);
	*settings = (struct settings){ 0 };
}

const struct link_settings *settings_for_link(const struct settings *settings, const char *name)
{
	for (size_t i = 0; i < settings->link_count; i++)
		if (streq(settings->links[i].name, name))
			return &settings->links[i];
	return NULL;
}

bool next_word(const char **rest, char word[SETTING_SIZE])
{
	const char *start = *rest + strspn(*rest, " \t,");
	size_t length = strcspn(start, " \t,");

	memcpy(word, start, length);
	word[length] = '\0';
	*rest = start + length;
	return length > 0;
}

bool matches_any(const char *patterns, const char *name)
{
	char pattern[SETTING_SIZE];

	while (*patterns && next_word(&patterns, pattern))
		if (fnmatch(pattern, name, 0) == 0)
			return true;
	return false;
}
