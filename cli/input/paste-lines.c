/* SPDX-License-Identifier: MIT */
/* Finds an option's value in a lease file, a hook's environment or a server's configuration. */
#include "cli/input/paste.h"

#define BLANKS " \t"
#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.-"
#define NAME_SIZE 64

/* How far from its "data" a Kea option's "code" or "name" is looked for. */
#define KEA_REACH 512

struct match {
	unsigned option, line;
	char *value;
	size_t length;
	unsigned rival_line; /* of another value for the same option */
};

struct scan {
	const char *text;
	struct match matches[3]; /* in order of preference */
	unsigned line;
};

static char *skip_blanks(char *text)
{
	return text + strspn(text, BLANKS);
}

/* Copies a name in lower case and with "-" for "_", and returns what follows it. */
static char *read_name(char *text, char name[NAME_SIZE])
{
	size_t length = 0;

	for (; length < NAME_SIZE - 1 && text[length] && strchr(NAME_CHARACTERS, text[length]);
	     length++)
		name[length] = (char)(text[length] == '_' ? '-' : to_lower(text[length]));
	name[length] = '\0';
	return skip_blanks(text + length);
}

static unsigned option_named(const char *name)
{
	static const char *const prefixes[] = { "new-",   "dhcp4-",   "dhcp6-",  "dhcp6-",
						"dhcp6.", "unknown-", "option-", "opt" };
	uint64_t code;

	for (size_t i = 0; i < COUNT_OF(prefixes); i++)
		if (after_prefix(name, prefixes[i]))
			name += strlen(prefixes[i]);
	if (parse_number(name, &code))
		return code < 256 ? option_kind((unsigned)code) : 0;
	if (ONE_OF(name, "geoconf-civic", "civic"))
		return CIVIC_OPTION;
	return streq(name, "geoloc") ? GEOLOC_OPTION : streq(name, "geoconf") ? GEOCONF_OPTION : 0;
}

static void found(struct scan *scan, unsigned option, char *value, size_t length)
{
	struct match *match = &scan->matches[option == CIVIC_OPTION    ? 0
					     : option == GEOLOC_OPTION ? 1
								       : 2];

	if (option == 0)
		return;
	if (!match->value)
		*match = (struct match){ option, scan->line, value, length, 0 };
	else if (match->length != length || strncasecmp(match->value, value, length) != 0)
		match->rival_line = scan->line;
}

/* A value runs to its semicolon or comment, or to a line break that no separator precedes. */
static char *found_until_end(struct scan *scan, unsigned option, char *value)
{
	char *end = value;

	for (char last = ':'; *end && *end != ';' && *end != '#'; end++) {
		if (*end == '\n' && last != ':' && last != '\\')
			break;
		if (!strchr(" \t\r\n", *end))
			last = *end;
	}
	found(scan, option, value, (size_t)(end - value));
	return end;
}

/* dhcp-option=[tag:NAME,...]99,VALUE */
static char *scan_dnsmasq(struct scan *scan, char *field)
{
	char name[NAME_SIZE];

	for (;;) {
		char *rest = read_name(field + strspn(field, BLANKS "\"'"), name);

		if (*rest == ':' && ONE_OF(name, "option", "option6")) {
			bool v6 = streq(name, "option6");

			rest = read_name(rest + 1, name);
			if (v6 != ONE_OF(name, "36", "63"))
				return rest;
		} else if (ONE_OF(name, "36", "63")) {
			return rest; /* other options altogether, in DHCPv4 */
		}
		if (*rest == ',' && is_digit(*name))
			return found_until_end(scan, option_named(name), rest + 1);

		field = rest + strcspn(rest, ",\n");
		if (*field++ != ',')
			return field - 1;
	}
}

/* option NAME [hex] VALUE; */
static char *scan_isc(struct scan *scan, char *rest)
{
	char name[NAME_SIZE], word[NAME_SIZE];
	char *value = read_name(rest, name);
	char *after_word = read_name(value, word);

	if (streq(word, "code") || !option_named(name))
		return value;
	return found_until_end(scan, option_named(name), streq(word, "hex") ? after_word : value);
}

/* The option that a "code" or "name" member between from and to stands for; -1 without one. */
static int kea_option(const char *from, const char *to)
{
	static const char *const members[] = { "\"code\"", "\"name\"" };
	char name[NAME_SIZE];

	for (size_t i = 0; i < COUNT_OF(members); i++) {
		char *member = memmem(from, (size_t)(to - from), members[i], 6);

		if (member) {
			read_name(member + 6 + strspn(member + 6, BLANKS ":\""), name);
			return (int)option_named(name);
		}
	}
	return -1;
}

/* Kea's configuration is JSON with comments, and mostly pasted in part, so json-c cannot read it.
 */
static void scan_kea(struct scan *scan, char *line, const char *line_end)
{
	for (char *key; (key = memmem(line, (size_t)(line_end - line), "\"data\"", 6));
	     line = key + 6) {
		char *value = key + 6 + strspn(key + 6, BLANKS ":");
		if (*value++ != '"')
			continue;

		const char *end = value + strcspn(value, "\""), *from = key, *to = end;
		while (from > scan->text && key - from < KEA_REACH && *from != '{')
			from--;
		while (*to && to - end < KEA_REACH && *to != '}')
			to++;

		int option = kea_option(from, to);
		found(scan, option < 0 ? CIVIC_OPTION : (unsigned)option, value,
		      (size_t)(end - value));
	}
}

/* Returns how far the line's statement reaches. */
static char *scan_line(struct scan *scan, char *line)
{
	char name[NAME_SIZE];
	char *rest = read_name(line, name);

	if (*rest == '=' && ONE_OF(name + strspn(name, "-"), "dhcp-option", "dhcp-option-force"))
		return scan_dnsmasq(scan, rest + 1);
	if (*rest == '=' && option_named(name))
		return found_until_end(scan, option_named(name), rest + 1);
	if (streq(name, "option"))
		return scan_isc(scan, rest);
	if (*line != '#' && !after_prefix(line, "//"))
		scan_kea(scan, line, strchrnul(line, '\n'));
	return line;
}

int paste_find_value(struct pasted *pasted, char *text, char **value)
{
	struct scan scan = { .text = text, .line = 1 };
	const struct match *best = NULL, *other = NULL;

	for (char *at = text; *at;) {
		char *end = strchrnul(scan_line(&scan, skip_blanks(at)), '\n');

		for (end += *end != '\0'; at < end; at++)
			scan.line += *at == '\n';
	}

	for (const struct match *match = scan.matches; !best && match < scan.matches + 3; match++) {
		if (match->value && (!pasted->option || pasted->option == match->option))
			best = match;
		else if (match->value)
			other = match;
	}
	if (!best && other)
		return paste_refuse(pasted, "line %u holds option %u, and --option asks for %u",
				    other->line, other->option, pasted->option);
	if (!best)
		return 0;
	if (best->rival_line)
		return paste_refuse(
			pasted,
			"lines %u and %u give option %u different values; keep the one you "
			"mean (in a lease file, the last is the newest)",
			best->line, best->rival_line, best->option);

	pasted->option = best->option;
	best->value[best->length] = '\0';
	*value = best->value;
	return 1;
}
