/* SPDX-License-Identifier: MIT */
#include "cli/doctor/geoclue.h"

#include <glob.h>

#include "common/files.h"
#include "common/ini-file.h"

#define GEOCLUE_SETTINGS "/etc/geoclue/geoclue.conf"

struct geoclue_search {
	const char *socket;
	bool found;
};

static void on_geoclue_setting(const struct ini_entry *entry, void *userdata)
{
	struct geoclue_search *search = userdata;

	if (streq(entry->section, "network-nmea") && streq(entry->key, "nmea-socket"))
		search->found = streq(entry->value, search->socket);
}

static void add_line(json_object *lines, char *line)
{
	view_append(lines, json_object_new_string(line));
	free(line);
}

json_object *examine_geoclue(void)
{
	char socket[PATH_MAX], settings[PATH_MAX];
	struct geoclue_search search = { runtime_path(socket, GEOCLUE_SOCKET), false };
	bool serving = access(socket, F_OK) == 0;
	json_object *report = must(json_object_new_object()),
		    *lines = must(json_object_new_array());
	glob_t drop_ins = { 0 };

	ini_file_read(GEOCLUE_SETTINGS, on_geoclue_setting, &search);
	glob("/etc/geoclue/conf.d/*.conf", 0, NULL, &drop_ins);
	for (size_t i = 0; i < drop_ins.gl_pathc; i++)
		ini_file_read(drop_ins.gl_pathv[i], on_geoclue_setting, &search);
	globfree(&drop_ins);

	view_add(report, "installed", json_object_new_boolean(access(GEOCLUE_SETTINGS, F_OK) == 0));
	view_add(report, "fed", json_object_new_boolean(serving && search.found));
	view_add(report, "lines", lines);
	if (serving && search.found) {
		add_line(lines,
			 text_of("GeoClue: gets the network's coordinates through %s", socket));
		return report;
	}
	add_line(lines, text_of("GeoClue: not fed. To give it the network's coordinates:"));
	if (!serving) {
		add_line(lines, text_of("  add to %s, and run \"systemctl reload civicd\":",
					config_path(settings, SETTINGS_FILE)));
		add_line(lines, text_of("    [GeoClue]"));
		add_line(lines, text_of("    Enable=yes"));
	}
	if (!search.found) {
		add_line(lines, text_of("  set in " GEOCLUE_SETTINGS
					", and run \"systemctl restart geoclue\":"));
		add_line(lines, text_of("    [network-nmea]"));
		add_line(lines, text_of("    enable=true"));
		add_line(lines, text_of("    nmea-socket=%s", socket));
	}
	return report;
}
