/* SPDX-License-Identifier: MIT */
#include <errno.h>

#include "cli/command.h"
#include "cli/manual-file.h"
#include "cli/output/view.h"
#include "cli/output/xml.h"
#include "cli/places.h"
#include "common/files.h"

static int write_manual_file(const char *xml)
{
	char directory[PATH_MAX], path[PATH_MAX];
	AUTO_FREE char *fault = NULL;

	int status = manual_file_check(config_path(path, MANUAL_FILE), &fault);
	if (status != 0)
		return status;
	if (fault)
		return fail(EXIT_FAILURE,
			    "%s: %s; it was left as it is. Correct it, or move it aside with "
			    "\"civicctl clear\"",
			    path, fault);

	umask(022);
	if (mkdir(config_path(directory, ""), 0755) < 0 && errno != EEXIST)
		return manual_file_failure(-errno, "create", directory);

	gid_t group = geteuid() == 0 ? daemon_group() : (gid_t)-1;
	int r = replace_file(directory, MANUAL_FILE, xml, group == (gid_t)-1 ? 0600 : 0640, group,
			     true);
	return r < 0 ? manual_file_failure(r, "write", path) : 0;
}

static int run(const struct arguments *arguments)
{
	AUTO_PLACE struct place place = { 0 };
	AUTO_FREE char *xml = NULL;

	if (arguments->word_count == 0)
		return fail(EXIT_USAGE, "set needs a FILE, or pairs such as country=US city=Reno");

	int status = place_from_words(&place, arguments, false);
	if (status == 0)
		status = place_check(&place, arguments);
	if (status == 0)
		status = place_to_xml(&place, arguments, &xml);
	if (status == 0)
		status = write_manual_file(xml);
	if (status != 0)
		return status;

	AUTO(json_object_put) json_object *view = view_from_place(&place, NULL);
	AUTO_FREE char *line = location_line(view);
	print_line("Set: %s", line);
	print_line(
		"It overrides every network until \"civicctl clear\". For a host that moves, use "
		"\"civicctl here\".");
	return 0;
}

const struct command command_set = {
	.name = "set",
	.words = "[FILE] [NAME=VALUE...]",
	.max_words = INT_MAX,
	.summary = "Override every network with an address, on a host that stays put",
	.options = OPTIONS(&option_strict),
	.run = run,
};
