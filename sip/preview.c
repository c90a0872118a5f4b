/* SPDX-License-Identifier: MIT */
/* "civicd-sip preview": what the relay would add to an emergency call that was made now. */
#include <stdio.h>

#include "common/escape.h"
#include "sip/commands.h"
#include "sip/convey.h"
#include "sip/lookup.h"
#include "sip/say.h"

#define EXIT_NO_LOCATION 3 /* as civicctl's */

/* The least that makes a message. What the relay adds follows it. */
#define PHONES_PART \
	"INVITE sip:a SIP/2.0\r\nFrom: <sip:a>\r\nTo: <sip:a>\r\nCall-ID: a\r\nCSeq: 1 INVITE\r\n"

struct preview {
	const struct settings *settings;
	int status;
};

static void print_lines(char *text)
{
	for (char *line; (line = strsep(&text, "\n")) && (*line || text);) {
		line[strcspn(line, "\r")] = '\0';
		if (after_prefix(line, "Content-Length:")) /* a call's has its SDP too */
			continue;

		size_t size = ESCAPED_SIZE(strlen(line) + 1);
		AUTO_FREE char *safe = malloc(size);
		puts(safe ? escape_text(safe, size, line) : "");
	}
}

static void on_place(const struct place *place, void *userdata)
{
	static const char bare[] = PHONES_PART "Content-Length: 0\r\n\r\n";
	struct preview *preview = userdata;
	AUTO(msg_destroy) msg_t *invite = NULL;
	AUTO_BYTES struct bytes text = { 0 };
	struct conveyed conveyed;

	if (message_parse((const uint8_t *)bare, strlen(bare), &invite) <= 0 ||
	    convey(invite, preview->settings, place, &conveyed) < 0 ||
	    message_print(invite, &text) < 0) {
		say("The location cannot be attached");
		return;
	}
	if (conveyed.why_no_headers)
		say("A call would go without the headers of the settings: %s",
		    conveyed.why_no_headers);
	if (conveyed.why_no_body)
		say("A call would go with no location added: %s", conveyed.why_no_body);
	if (conveyed.body || conveyed.headers)
		print_lines((char *)text.data + strlen(PHONES_PART));
	preview->status = place->pidf ? EXIT_SUCCESS : EXIT_NO_LOCATION;
}

int command_preview(const struct settings *settings)
{
	struct preview preview = { settings, EXIT_FAILURE };

	lookup_now(settings, on_place, &preview);
	return fflush(stdout) == 0 ? preview.status : EXIT_FAILURE;
}
