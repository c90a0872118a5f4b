/* SPDX-License-Identifier: MIT */
/* Location by value in SIP (RFC 6442 §4.1, §5.1). */
#include <errno.h>
#include <stdio.h>

#include "lib/civic-auto.h"

#define MAX_CONTENT_ID 200

/* Only characters that need no escape in a Content-ID or in a cid: URL (RFC 2392 §2). */
static bool is_content_id(const char *id)
{
	const char *at_sign = strchr(id, '@');

	if (!at_sign || at_sign == id || !at_sign[1] || strlen(id) > MAX_CONTENT_ID)
		return false;
	for (const char *c = id; *c; c++)
		if (c != at_sign && !is_letter(*c) && !is_digit(*c) && !strchr(".-_", *c))
			return false;
	return true;
}

int civic_sip_geolocation(const char *content_id, char **value)
{
	char *text;

	if (!is_content_id(content_id))
		return -EINVAL;
	if (asprintf(&text, "<cid:%s>", content_id) < 0)
		return -ENOMEM;
	*value = text;
	return 0;
}

int civic_sip_body_part(const char *content_id, const char *pidf, char **part)
{
	static const char before_id[] = "Content-Type: application/pidf+xml\r\nContent-ID: <";
	static const char after_id[] = ">\r\n\r\n";

	/* RFC 2046 §5.1.1: a line that starts with "--" could end the part and begin another. */
	if (!is_content_id(content_id) || pidf[0] != '<' || strstr(pidf, "\n--") ||
	    strstr(pidf, "\r--"))
		return -EINVAL;

	char *text = malloc(sizeof(before_id) + strlen(content_id) + sizeof(after_id) +
			    2 * strlen(pidf));
	if (!text)
		return -ENOMEM;

	char *end = stpcpy(stpcpy(stpcpy(text, before_id), content_id), after_id);
	for (const char *c = pidf; *c; c++) {
		if (*c == '\n' && c[-1] != '\r')
			*end++ = '\r';
		*end++ = *c;
	}
	*end = '\0';
	*part = text;
	return 0;
}
