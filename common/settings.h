/* SPDX-License-Identifier: MIT */
/* civicd.conf(5). */
#pragma once

#include "common/record.h"

enum query_mode {
	QUERY_AUTO,
	QUERY_MANUAL,
	QUERY_OFF
};

#define SETTING_SIZE 256

struct link_settings {
	char name[IF_NAMESIZE];
	struct bytes identifier[FAMILIES];
};

/* Lists are words separated by spaces or commas. */
struct settings {
	enum query_mode mode;
	char groups[SETTING_SIZE];
	char allowed_tunnels[SETTING_SIZE], ignored_links[SETTING_SIZE];
	int log_level;
	bool log_locations;
	bool geoclue;
	char geoclue_user[SETTING_SIZE];
	struct link_settings *links;
	size_t link_count;
};

/* Logs every fault with its line. If there is one, settings stay as they were. */
int settings_load(struct settings *settings);
void settings_clear(struct settings *settings);

const struct link_settings *settings_for_link(const struct settings *settings, const char *name);

/* Steps through a list: for (const char *rest = list; next_word(&rest, word);) */
bool next_word(const char **rest, char word[SETTING_SIZE]);
bool matches_any(const char *patterns, const char *name);
