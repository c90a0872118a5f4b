/* SPDX-License-Identifier: MIT */
#include "cli/manual-file.h"

#include <errno.h>

#include "common/files.h"

int manual_file_failure(int error, const char *action, const char *path)
{
	bool refused = error == -EACCES || error == -EPERM;

	return fail(refused ? EXIT_NOT_ALLOWED : EXIT_FAILURE, "cannot %s %s: %s%s", action, path,
		    file_error(error), refused ? "; this takes root" : "");
}

int manual_file_check(const char *path, char **fault)
{
	AUTO(civic_report_free) civic_report *report = must(civic_report_new());
	AUTO(civic_address_free) civic_address *address = NULL;
	AUTO_BYTES struct bytes text = { 0 };
	uint8_t coordinates[CIVIC_GEO_SIZE];

	int r = read_file(path, CIVIC_MAX_XML, &text, NULL);
	if (r == 0)
		r = civic_pidf_read(&address, coordinates, (const char *)text.data, text.size,
				    report);

	if (r == -EBADMSG)
		*fault =
			text_of("%s", civic_report_message(report, civic_report_count(report) - 1));
	else if (r == -EFBIG)
		*fault = text_of("it is larger than 1 MiB");
	else if (r < 0 && r != -ENOENT)
		return manual_file_failure(r, "read", path);
	return 0;
}
