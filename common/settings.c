/* SPDX-License-Identifier: MIT */
#include "common/settings.h"

#include <errno.h>
#include <fnmatch.h>

#include "common/files.h"
#include "common/ini-file.h"
#include "common/log.h"

static void setting_clear(struct setting *setting)
{
	free(setting->section);
	free(setting->key);
	free(setting->value);
}

static void on_entry(const struct ini_entry *entry, void *userdata)
{
	struct settings *settings = userdata;
	const char *fault = entry->fault;

	if (entry->key && strlen(entry->value) >= SETTING_SIZE) {
		fault = "the line is too long";
	} else if (entry->key && !GROW(settings->lines, settings->count)) {
		fault = strerror(ENOMEM);
	} else if (entry->key) {
		struct setting *setting = &settings->lines[settings->count];

		*setting = (struct setting){ strdup(entry->section), strdup(entry->key),
					     strdup(entry->value), entry->line, false };
		if (setting->section && setting->key && setting->value) {
			settings->count++;
			return;
		}
		setting_clear(setting);
		fault = strerror(ENOMEM);
	}
	log_error("%s: line %u: %s", entry->path, entry->line, fault);
	settings->failed = true;
}

void settings_read(struct settings *settings)
{
	*settings = (struct settings){ 0 };

	int r = ini_file_read(config_path(settings->path, SETTINGS_FILE), on_entry, settings);
	if (r < 0 && r != -ENOENT) {
		log_error("Cannot read %s: %s", settings->path, file_error(r));
		settings->failed = true;
	}
}

void settings_clear(struct settings *settings)
{
	for (size_t i = 0; i < settings->count; i++)
		setting_clear(&settings->lines[i]);
	free(settings->lines);
}

void settings_reject(struct settings *settings, const struct setting *setting, const char *expected)
{
	/* Two modules may share a key. */
	if (!setting->known)
		log_error("%s: line %u: %s=%s is not %s", settings->path, setting->line,
			  setting->key, setting->value, expected);
	settings->failed = true;
}

static bool is_named(const struct setting *setting, const char *section, const char *key)
{
	return strcasecmp(setting->section, section) == 0 && strcasecmp(setting->key, key) == 0;
}

static int position_in(const char *choices, const char *value)
{
	char word[SETTING_SIZE];

	for (int position = 0; next_word(&choices, word); position++)
		if (strcasecmp(word, value) == 0)
			return position;
	return -1;
}

int settings_choice(struct settings *settings, const char *section, const char *key,
		    const char *choices, int fallback)
{
	char expected[SETTING_SIZE];

	snprintf(expected, sizeof(expected), "one of %s", choices);
	for (size_t i = 0; i < settings->count; i++) {
		struct setting *setting = &settings->lines[i];

		if (!is_named(setting, section, key))
			continue;
		if (position_in(choices, setting->value) < 0)
			settings_reject(settings, setting, expected);
		else
			fallback = position_in(choices, setting->value);
		setting->known = true;
	}
	return fallback;
}

bool settings_boolean(struct settings *settings, const char *section, const char *key)
{
	return settings_choice(settings, section, key, "no, yes, false, true, off, on, 0, 1", 0) %
	       2;
}

const char *settings_text(struct settings *settings, const char *section, const char *key,
			  const char *fallback)
{
	for (size_t i = 0; i < settings->count; i++) {
		if (is_named(&settings->lines[i], section, key)) {
			settings->lines[i].known = true;
			fallback = settings->lines[i].value;
		}
	}
	return fallback;
}

void settings_warn_of_unknown(const struct settings *settings)
{
	for (size_t i = 0; i < settings->count; i++) {
		const struct setting *setting = &settings->lines[i];

		if (!setting->known)
			log_warning("%s: line %u: unknown setting %s in [%s], ignored",
				    settings->path, setting->line, setting->key, setting->section);
	}
}

/* Each word of a list may be in quotes of its own. */
static size_t gap_length(const char *text)
{
	return strspn(text, " \t,") ?: quote_length(text);
}

bool next_word(const char **rest, char word[SETTING_SIZE])
{
	const char *start = *rest;
	size_t length = 0;

	while (gap_length(start))
		start += gap_length(start);
	while (start[length] && !gap_length(start + length))
		length++;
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
