/* SPDX-License-Identifier: MIT */
#include "cli/output/colour.h"

#include "cli/cli.h"
#include "common/escape.h"

static bool is_wanted(void)
{
	return isatty(STDOUT_FILENO) && is_empty(getenv("NO_COLOR")) && !is_empty(getenv("TERM")) &&
	       !streq(getenv("TERM"), "dumb");
}

static char *escaped(const char *text)
{
	size_t capacity = ESCAPED_SIZE(strlen(text));

	return escape_text(must(malloc(capacity)), capacity, text);
}

void print_labelled(int width, const char *label, enum colour colour, const char *value)
{
	static const char *const codes[] = { "", "\033[1;32m", "\033[1;33m", "\033[1;31m" };
	AUTO_FREE char *safe_label = escaped(label), *safe_value = escaped(value);
	bool coloured = colour != PLAIN && is_wanted();

	printf("%*s: %s%s%s\n", width, safe_label, coloured ? codes[colour] : "", safe_value,
	       coloured ? "\033[0m" : "");
}
