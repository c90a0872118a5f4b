/* SPDX-License-Identifier: MIT */
/*
 * civicd.conf(5). Each module takes its own keys out of the file, which checks them. A wrong value
 * is logged with its line and fails the whole file. Of several lines the last counts.
 */
#pragma once

#include <limits.h>

#include "common/util.h"

#define SETTING_SIZE 256

struct setting {
	char *section, *key, *value;
	unsigned line;
	bool known;
};

struct settings {
	char path[PATH_MAX];
	struct setting *lines;
	size_t count;
	bool failed;
};

void settings_read(struct settings *settings);
void settings_clear(struct settings *settings);
#define AUTO_SETTINGS __attribute__((cleanup(settings_clear)))

/* The value's position in a list of choices, or fallback without one. */
int settings_choice(struct settings *settings, const char *section, const char *key,
		    const char *choices, int fallback);
bool settings_boolean(struct settings *settings, const char *section, const char *key);
/* Borrowed, and shorter than SETTING_SIZE. */
const char *settings_text(struct settings *settings, const char *section, const char *key,
			  const char *fallback);

/* For a module that goes through the lines itself. */
void settings_reject(struct settings *settings, const struct setting *setting,
		     const char *expected);
void settings_warn_of_unknown(const struct settings *settings);

/* Lists are words between spaces or commas: for (const char *rest = list; next_word(&rest, word);)
 */
bool next_word(const char **rest, char word[SETTING_SIZE]);
bool matches_any(const char *patterns, const char *name);
