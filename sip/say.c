/* SPDX-License-Identifier: MIT */
#include "sip/say.h"

#include <stdarg.h>
#include <stdio.h>

#include "common/escape.h"

void say(const char *format, ...)
{
	char text[512], safe[ESCAPED_SIZE(sizeof(text))];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	fprintf(stderr, "%s\n", escape_text(safe, sizeof(safe), text));
}
