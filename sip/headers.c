/* SPDX-License-Identifier: MIT */
#include "sip/headers.h"

#include <errno.h>

#include <sofia-sip/bnf.h>

#include "common/place-key.h"

#define MAX_NAME 64

/* What transactions, dialogs, authentication and the body depend on. */
static const char *const reserved[] = {
	"Allow",         "Authorization",
	"Call-ID",       "Contact",
	"CSeq",          "Expires",
	"From",          "Join",
	"Max-Forwards",  "MIME-Version",
	"Min-SE",        "Proxy-Authorization",
	"Proxy-Require", "RAck",
	"Record-Route",  "Replaces",
	"Require",       "Route",
	"RSeq",          "Session-Expires",
	"Supported",     "To",
	"Via",
};

/* Gives the value, or NULL if there is no name in front of it. */
static const char *split(const char *setting, char name[MAX_NAME])
{
	size_t length = (size_t)span_token(setting);
	const char *colon = setting + length + strspn(setting + length, " ");

	snprintf(name, MAX_NAME, "%.*s", (int)length, setting);
	if (length == 0 || length >= MAX_NAME || *colon != ':')
		return NULL;
	return colon + 1 + strspn(colon + 1, " ");
}

const char *header_fault(const char *setting)
{
	char name[MAX_NAME];
	const char *value = split(setting, name);

	if (is_empty(value))
		return "expected NAME: VALUE";
	if (strlen(name) == 1)
		return "give its name in full";
	for (size_t i = 0; i < COUNT_OF(reserved); i++)
		if (su_casematch(name, reserved[i]) || su_casenmatch(name, "Content-", 8))
			return "the call depends on that header as the phone wrote it";
	for (const char *at = value; *at; at++) {
		const char *after_key = after_prefix(at, "{elin}") ?: after_prefix(at, "{id}");

		if (after_key)
			at = after_key - 1;
		else if (*at == '{' || *at == '}')
			return "the only keys are {elin} and {id}";
		else if ((uint8_t)*at < ' ' || (uint8_t)*at > '~')
			return "expected printable ASCII";
	}
	return NULL;
}

/* civicd checks its keys too, but this is where one would become SIP. */
const char *header_missing_key(const char *setting, const struct place *place)
{
	if (strstr(setting, "{elin}") && !is_place_key(or_empty(place->elin)))
		return "the place has no ELIN";
	if (strstr(setting, "{id}") && !is_place_key(or_empty(place->id)))
		return "the place has no place-id";
	return NULL;
}

void header_remove_namesakes(msg_t *msg, const char *setting)
{
	char name[MAX_NAME];

	split(setting, name);
	message_remove_named(msg, name);
}

int header_add(msg_t *msg, const char *setting, const struct place *place)
{
	AUTO_BYTES struct bytes value = { 0 };
	char name[MAX_NAME];
	int r = 0;

	for (const char *at = or_empty(split(setting, name)); r == 0 && *at;) {
		const char *key = after_prefix(at, "{elin}") ? place->elin : place->id;
		size_t plain = strcspn(at, "{");

		r = plain ? bytes_append(&value, at, plain)
			  : bytes_append(&value, key, strlen(key));
		at += plain ?: strcspn(at, "}") + 1;
	}
	return r < 0 ? r : message_add_header(msg, name, or_empty((char *)value.data));
}
