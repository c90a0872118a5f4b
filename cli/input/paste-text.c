/* SPDX-License-Identifier: MIT */
#include "cli/input/paste-steps.h"
#include "common/utf8.h"

#define HEX "0123456789abcdefABCDEF"

/* Word processors and web pages put these in place of a space, a hyphen, a quote or dots. */
static const char *plain_character(uint32_t c)
{
	if (c == 0xa0 || (c >= 0x2000 && c <= 0x200b) || c == 0x202f)
		return " ";
	if (c >= 0x2010 && c <= 0x2015)
		return "-";
	return c >= 0x2018 && c <= 0x201f ? "\"" : c == 0x2026 ? "..." : "?";
}

/* One byte of a C, Python or shell string. */
static unsigned next_escaped(const char **text)
{
	const char *at = *text, *named = strchr("abtnvfr", at[1]);
	size_t octal = strspn(at + 1, "01234567"), hex = after_prefix(at, "\\u00") ? 4 : 2;

	*text += *at == '\\' && at[1] ? 2 : 1;
	if (*at != '\\' || !at[1])
		return (uint8_t)*at;
	if ((at[1] == 'x' || hex == 4) && hex_digit(at[hex]) >= 0 && hex_digit(at[hex + 1]) >= 0) {
		*text = at + hex + 2;
		return (unsigned)(hex_digit(at[hex]) * 16 + hex_digit(at[hex + 1]));
	}
	if (octal == 0)
		return named ? '\a' + 7 - (unsigned)strlen(named) : (uint8_t)at[1];

	unsigned value = 0;
	for (*text = at + 1; *text <= at + (octal < 3 ? octal : 3); ++*text)
		value = value * 8 + (unsigned)(**text - '0');
	return value & 0xff;
}

/* \x02US\x01\x02OR: text and escapes mixed, up to the quote or the end of the line. */
static const char *put_string(char **out, const char *at, char quote)
{
	const char *country = at;

	if (*at != '\\' || next_escaped(&country) > 2 ||
	    !(is_letter(country[0]) || (country[0] == '\\' && is_digit(country[1]))))
		return NULL;
	*out = stpcpy(*out, " 0x");
	while (*at && *at != '\n') {
		size_t gap = *at == quote ? 1 + strspn(at + 1, " \t\n") : 0;

		if (gap && at[gap] != quote)
			break;
		if (!gap && !after_prefix(at, "\\\n"))
			*out += sprintf(*out, "%02x", next_escaped(&at));
		else
			for (const char *end = at + (gap ? gap + 1 : 2); at < end; at++)
				*out = stpcpy(*out, *at == '\n' ? "\n" : "");
	}
	return at;
}

/* 0x02'US'0x0102'OR', where '10' is a number and s'10' is text. */
static const char *put_mixed(char **out, const char *at)
{
	if (!after_prefix(at, "0x0") || !is_digit(at[3]) || at[4] != '\'' || !is_letter(at[5]))
		return NULL;
	for (*out = stpcpy(*out, "0x");;) {
		const char *text = at + (*at == 's') + 1, *end;

		if (after_prefix(at, "0x")) {
			for (at += 2; hex_digit(*at) >= 0 && !after_prefix(at, "0x");)
				*(*out)++ = *at++;
			continue;
		}
		if (text[-1] != '\'' || *(end = text + strcspn(text, "'\n")) != '\'')
			return at;
		if (*at != 's' && end > text && text + strspn(text, "0123456789") == end)
			*out += sprintf(*out, strtoul(text, NULL, 10) > 255 ? "..." : "%02lx",
					strtoul(text, NULL, 10));
		else
			while (text < end)
				*out += sprintf(*out, "%02x", (uint8_t)*text++);
		at = end + 1;
	}
}

/* The length of a dump's offset at the start of a line, or 0. */
static size_t offset_length(const char *line)
{
	size_t prefix = after_prefix(line, "0x") ? 2 : 0, digits = strspn(line + prefix, HEX);
	const char *rest = line + prefix + digits;

	return digits >= 4 && digits <= 16 &&
			       (after_prefix(rest, ": ") || after_prefix(rest, "  ") ||
				after_prefix(rest, ":\t") || (digits >= 6 && strchr(" \n", *rest)))
		       ? prefix + digits
		       : 0;
}

/* The bytes end at a wide gap, other than the one in the middle of the line. */
static size_t keep_dump_bytes(char *line, char *end)
{
	char *at = line + offset_length(line);
	size_t count = 0;

	at += strspn(at, ": \t");
	memset(line, ' ', (size_t)(at - line));
	while (hex_digit(at[0]) >= 0 && hex_digit(at[1]) >= 0) {
		size_t gap = strspn(at += 2, " -");

		if (gap > (++count == 8 ? 2U : 1U))
			break;
		memset(at, ' ', gap);
		at += gap;
	}
	memset(at, ' ', (size_t)(end - at));
	return count;
}

/* Leaves only the bytes of xxd, hexdump -C, od, tcpdump -x and Wireshark. */
static void strip_dumps(char *text, char *fault)
{
	bool inside = false, zeros = false, skipped = false;
	size_t next = 0;

	for (char *line = text, *end; *(line += strspn(line, " \t\n")); line = end) {
		size_t offset = strtoul(line, NULL, 16), length = offset_length(line);

		end = strchrnul(line, '\n');
		const char *below = end + strspn(end, " \t\n");
		bool starts =
			length && (offset == 0 ? line[length] != '\n' && line[length]
					       : !inside && offset_length(below) &&
							 strtoul(below, NULL, 16) == offset + 16);
		if (inside && zeros && *line == '*' && line + 1 == end) {
			skipped = true; /* more lines of zeros, which no value holds */
			*line = ' ';
			continue;
		}
		if (!starts && inside &&
		    (*line == '*' ||
		     (length && !skipped && offset != next && strtoul(line, NULL, 8) != next)))
			remark(fault,
			       "the dump's next line does not start at byte %zu; were repeated "
			       "lines left out?",
			       next);
		inside = starts || (inside && length);
		if (!inside)
			continue;
		next = (starts || skipped ? offset : next) + keep_dump_bytes(line, end);
		zeros = line + strspn(line, "0 ") == end;
		skipped = false;
		if (starts)
			*line = '=';
	}
}

/* Cisco IOS joins consecutive lines "option ext N hex" of one code. Leaves the first one's words.
 */
static void join_extended_options(char *text)
{
	const char *first = NULL;
	size_t length = 0;

	for (char *line = text; *(line += strspn(line, " \t\n")); line = strchrnul(line, '\n')) {
		const char *code = after_prefix(line, "option ext ");
		const char *bytes =
			code ? after_prefix(code + strspn(code, "0123456789"), " hex ") : NULL;

		if (bytes && first && strncmp(line, first, length) == 0) {
			memset(line, ' ', length);
		} else {
			first = bytes ? line : NULL;
			length = bytes ? (size_t)(bytes - line) : 0;
		}
	}
}

char *paste_plain_text(const char *text, char fault[FAULT_SIZE])
{
	const char *end = text + strlen(text), *rest;
	char *plain = must(malloc(3 * (size_t)(end - text) + 8)), *out = plain, quote = 0;

	for (const char *at = text; at < end; at = rest) {
		uint32_t c = '?';

		if ((rest = put_string(&out, at, quote)) || (rest = put_mixed(&out, at)))
			continue;
		size_t length = utf8_next((const uint8_t *)at, (size_t)(end - at), &c);
		rest = at + (length ? length : 1);
		if (c == '"' || c == '\'' || c == '\n')
			quote = (char)(c == '\n' ? 0 : c);
		if (c < 0x80)
			*out++ = (char)c;
		else
			out = stpcpy(out, plain_character(c));
	}
	*out = '\0';
	strip_dumps(plain, fault);
	join_extended_options(plain);
	return plain;
}

static void move_out(char *text, char *stale, size_t from, size_t to)
{
	for (; from < to; from++) {
		if (text[from] != '\n' && text[from] != ' ') {
			stale[from] = text[from];
			text[from] = ' ';
		}
	}
}

/* Where the comment that starts here ends, or NULL. A "#" that ends a prompt starts none. */
static const char *comment_end(const char *at, char before, bool starts_line)
{
	static const char *const blocks[][2] = { { "/*", "*/" },
						 { "<!--", "-->" },
						 { "<#", "#>" } };
	static const char *const lines[] = {
		";",   "!",     "::",      "rem ",        "old_",
		"no ", "undo ", "delete ", "deactivate ", "inactive:"
	};

	for (size_t i = 0; i < COUNT_OF(blocks) && !is_letter(before); i++) {
		if (after_prefix(at, blocks[i][0])) {
			const char *end = strstr(at + 2, blocks[i][1]);

			return end ? end + strlen(blocks[i][1]) : at + strlen(at);
		}
	}
	for (size_t i = 0; i < COUNT_OF(lines) && starts_line; i++)
		if (strncasecmp(at, lines[i], strlen(lines[i])) == 0)
			return strchrnul(at, '\n');
	return (*at == '#' || after_prefix(at, "//")) && strchr(" \t\n;,{}[\"", before)
		       ? strchrnul(at, '\n')
		       : NULL;
}

/* dhclient appends, so the last lease of an interface and family is the one in force. */
static void take_older_leases(char *text, char *stale)
{
	struct lease {
		char key[32];
		size_t from, to;
	} newest[64], lease;
	size_t count = 0;

	for (char *at = text; (at = strstr(at, "lease"));) {
		char *end = at + 5 + (at[5] == '6');

		if ((at > text && !strchr(" \t\n}", at[-1])) || end[strspn(end, " ")] != '{') {
			at = end;
			continue;
		}
		for (int depth = 0; *end && (*end != '}' || --depth > 0); end++)
			depth += *end == '{';

		const char *name = or_empty(memmem(at, (size_t)(end - at), "interface ", 10));
		lease = (struct lease){ "", (size_t)(at - text), (size_t)(end - text) };
		snprintf(lease.key, sizeof(lease.key), "%d%.*s", at[5] == '6',
			 (int)strcspn(name, ";}\n"), name);

		size_t i = 0;
		while (i < count && !streq(newest[i].key, lease.key))
			i++;
		if (i < count)
			move_out(text, stale, newest[i].from, newest[i].to);
		else if (count < COUNT_OF(newest))
			count++;
		if (i < count)
			newest[i] = lease;
		at = end;
	}
}

char *paste_take_stale(char *text)
{
	char *stale = must(strdup(text));
	bool starts_line = true;

	for (char *at = stale; *at; at++)
		*at = *at == '\n' ? '\n' : ' ';
	for (size_t at = 0; text[at]; at++) {
		const char *end =
			comment_end(text + at, (char)(at ? text[at - 1] : '\n'), starts_line);

		if (end)
			move_out(text, stale, at, (size_t)(end - text));
		starts_line = text[at] == '\n' || (starts_line && strchr(" \t", text[at]));
	}
	take_older_leases(text, stale);
	return stale;
}
