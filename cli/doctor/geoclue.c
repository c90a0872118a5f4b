/* SPDX-License-Identifier: MIT */
#include "cli/doctor/geoclue.h"

#include <glob.h>
#include <time.h>

#include <systemd/sd-daemon.h>

#include "common/geoclue-files.h"
#include "common/ini-file.h"

#define GEOCLUE_SETTINGS "/etc/geoclue/geoclue.conf"
#define AND_RESTART ", and run \"systemctl restart geoclue\""
#define STATIC_SOURCE "static-source"
#define MAX_PROGRAM_SIZE (16 << 20)
#define FLAG_PATIENCE 10 /* seconds */

struct setup {
	char socket[PATH_MAX], file[PATH_MAX];
	/* The settings file that says so, or "". */
	char names_socket[PATH_MAX], disables_nmea[PATH_MAX], disables_static[PATH_MAX];
};

static void note_origin(char origin[PATH_MAX], const struct ini_entry *entry, bool holds)
{
	snprintf(origin, PATH_MAX, "%s", holds ? entry->path : "");
}

static void on_geoclue_setting(const struct ini_entry *entry, void *userdata)
{
	struct setup *setup = userdata;
	bool nmea = streq(entry->section, "network-nmea");

	if (nmea && streq(entry->key, "nmea-socket"))
		note_origin(setup->names_socket, entry, streq(entry->value, setup->socket));
	if ((nmea || streq(entry->section, STATIC_SOURCE)) && streq(entry->key, "enable"))
		note_origin(nmea ? setup->disables_nmea : setup->disables_static, entry,
			    ONE_OF(entry->value, "false", "0"));
}

static void read_settings(struct setup *setup, bool with_drop_ins)
{
	glob_t drop_ins = { 0 };

	ini_file_read(GEOCLUE_SETTINGS, on_geoclue_setting, setup);
	if (with_drop_ins)
		glob("/etc/geoclue/conf.d/*.conf", 0, NULL, &drop_ins);
	for (size_t i = 0; i < drop_ins.gl_pathc; i++)
		ini_file_read(drop_ins.gl_pathv[i], on_geoclue_setting, setup);
	globfree(&drop_ins);
}

/* It came with 2.7, as did conf.d. The settings cannot tell: an upgrade may keep the old ones. */
static bool has_static_source(void)
{
	AUTO_BYTES struct bytes program = { 0 };

	return (read_file("/usr/libexec/geoclue", MAX_PROGRAM_SIZE, &program, NULL) >= 0 ||
		read_file("/usr/lib/geoclue", MAX_PROGRAM_SIZE, &program, NULL) >= 0) &&
	       program.size > 0 &&
	       memmem(program.data, program.size, STATIC_SOURCE, strlen(STATIC_SOURCE));
}

static bool is_linked(const struct setup *setup)
{
	char target[PATH_MAX] = "";

	return readlink(GEOCLUE_LINK, target, sizeof(target) - 1) > 0 && streq(target, setup->file);
}

static bool misses_changes(void)
{
	char path[PATH_MAX];
	struct stat flag;

	return stat(runtime_path(path, GEOCLUE_FLAG), &flag) == 0 &&
	       time(NULL) - flag.st_mtime > FLAG_PATIENCE;
}

static void add_line(json_object *lines, char *line)
{
	view_append(lines, json_object_new_string(line));
	free(line);
}

static void advise_enabling(json_object *lines)
{
	char settings[PATH_MAX];

	add_line(lines, text_of("  add to %s, and run \"systemctl reload civicd\":",
				config_path(settings, SETTINGS_FILE)));
	add_line(lines, text_of("    [GeoClue]"));
	add_line(lines, text_of("    Enable=yes"));
}

static void advise_socket(json_object *lines, const struct setup *setup)
{
	add_line(lines, text_of("  set in %s" AND_RESTART ":",
				*setup->disables_nmea ? setup->disables_nmea : GEOCLUE_SETTINGS));
	add_line(lines, text_of("    [network-nmea]"));
	add_line(lines, text_of("    enable=true"));
	add_line(lines, text_of("    nmea-socket=%s", setup->socket));
}

static void advise_file(json_object *lines, const struct setup *setup)
{
	struct stat status;
	bool taken = lstat(GEOCLUE_LINK, &status) == 0;

	if (!is_linked(setup))
		add_line(lines, text_of("  run \"ln -s%s %s " GEOCLUE_LINK "\"%s", taken ? "b" : "",
					setup->file, taken ? "; the old file gets a ~" : ""));
	if (misses_changes())
		add_line(lines, text_of("  run \"systemctl restart civicd-geoclue.path\""));
	if (*setup->disables_static)
		add_line(lines,
			 text_of("  set enable=true under [" STATIC_SOURCE "] in %s" AND_RESTART,
				 setup->disables_static));
	/* GeoClue would go on serving an ended location from there. */
	if (*setup->names_socket && !*setup->disables_nmea)
		add_line(lines,
			 text_of("  remove nmea-socket from %s" AND_RESTART, setup->names_socket));
}

json_object *examine_geoclue(void)
{
	struct setup setup = { 0 };
	bool modern = has_static_source();
	/* Without systemd nothing tells GeoClue that the file has changed. */
	bool wants_file = modern && sd_booted() > 0;
	json_object *report = must(json_object_new_object()),
		    *lines = must(json_object_new_array());

	runtime_path(setup.socket, GEOCLUE_SOCKET);
	runtime_path(setup.file, GEOCLUE_FILE);
	read_settings(&setup, modern);

	bool serving = access(setup.socket, F_OK) == 0;
	bool by_socket = *setup.names_socket && !*setup.disables_nmea;
	bool by_file =
		wants_file && is_linked(&setup) && !*setup.disables_static && !misses_changes();
	bool fed = serving && (by_socket || by_file);

	view_add(report, "installed", json_object_new_boolean(access(GEOCLUE_SETTINGS, F_OK) == 0));
	view_add(report, "fed", json_object_new_boolean(fed));
	view_add(report, "lines", lines);
	if (fed)
		add_line(lines,
			 text_of("GeoClue: gets the network's coordinates through %s%s",
				 by_socket ? setup.socket : GEOCLUE_LINK,
				 by_socket && wants_file ? ". Its static source is better:" : ""));
	else
		add_line(lines, text_of("GeoClue: not fed. To give it the network's coordinates:"));

	if (!serving)
		advise_enabling(lines);
	if (wants_file)
		advise_file(lines, &setup);
	else if (!by_socket)
		advise_socket(lines, &setup);
	return report;
}
