/* SPDX-License-Identifier: MIT */
#include "common/log.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/stat.h>

#include "common/escape.h"

static int max_priority = LOG_INFO;
static bool show_locations, to_journal;

void log_open(void)
{
	struct stat status;
	char stream[48];

	/* systemd.exec(5): the variable may be inherited by a process whose stderr is elsewhere. */
	if (fstat(STDERR_FILENO, &status) < 0)
		return;
	snprintf(stream, sizeof(stream), "%ju:%ju", (uintmax_t)status.st_dev,
		 (uintmax_t)status.st_ino);
	to_journal = streq(getenv("JOURNAL_STREAM"), stream);
}

void log_configure(int level, bool locations)
{
	max_priority = level;
	show_locations = locations;
}

bool log_shows_locations(void)
{
	return show_locations;
}

void log_at(int priority, const char *format, ...)
{
	char message[1024], escaped[2048];
	va_list arguments;

	if (priority > max_priority)
		return;
	va_start(arguments, format);
	vsnprintf(message, sizeof(message), format, arguments);
	va_end(arguments);

	escape_text(escaped, sizeof(escaped), message);
	if (to_journal)
		dprintf(STDERR_FILENO, "<%d>%s\n", priority, escaped);
	else
		dprintf(STDERR_FILENO, "%s\n", escaped);
}

int log_failure(int error, const char *action)
{
	log_error("Cannot %s: %s", action, strerror(-error));
	return error;
}
