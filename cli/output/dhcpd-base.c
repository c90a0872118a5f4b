/* SPDX-License-Identifier: MIT */
#include "cli/output/dhcpd-base.h"

#include "cli/output/rivals.h"

#define SPACE " \t\r\n\f\v"
#define MAX_WORDS 6
#define WORD_SIZE 128

struct statement {
	char words[MAX_WORDS][WORD_SIZE]; /* the first ones, in lower case */
	const char *starts[MAX_WORDS];
	const char *end; /* at its mark: a brace or a semicolon */
};

/* A name that the configuration has declared for one of the location's codes. */
struct alias {
	char name[WORD_SIZE];
	unsigned code;
};

struct reader {
	struct plan *plan;
	struct dhcpd_base *base;
	struct alias *aliases;
	size_t alias_count;
	int depth, shared_depth; /* of braces; the second is 0 outside a shared network */
	size_t shared_block;
};

/* Moves text past the next word, string or mark, and returns where that begins. */
static const char *next_token(const char **text)
{
	const char *start = *text + strspn(*text, SPACE), *end;

	while (*start == '#') {
		start = strchrnul(start, '\n');
		start += strspn(start, SPACE);
	}
	if (*start == '"') {
		for (end = start + 1; *end && *end != '"';)
			end += end[0] == '\\' && end[1] ? 2 : 1;
		*text = end + (*end == '"');
	} else {
		*text = start + (strcspn(start, SPACE "#\"{};=") ?: *start != '\0');
	}
	return start;
}

/* Returns the statement's mark, or 0 at the end. */
static char next_statement(const char **text, struct statement *statement)
{
	*statement = (struct statement){ 0 };
	for (size_t count = 0;; count++) {
		const char *token = statement->end = next_token(text);

		if (strchr("{};", *token))
			return *token;
		if (count >= MAX_WORDS)
			continue;
		statement->starts[count] = token;
		for (size_t i = 0; token + i < *text && i + 1 < WORD_SIZE; i++)
			statement->words[count][i] = to_lower(token[i]);
	}
}

/* Without the name of its option space; NULL if that is not the family's standard one. */
static const char *standard_name(const struct reader *reader, const char *name)
{
	if (reader->plan->v6)
		return after_prefix(name, "dhcp6.");
	return strchr(name, '.') ? after_prefix(name, "dhcp.") : name;
}

static unsigned code_of(const struct reader *reader, const char *name)
{
	uint64_t code;

	for (size_t i = reader->alias_count; i-- > 0;)
		if (streq(reader->aliases[i].name, name))
			return reader->aliases[i].code;
	if (streq(name, "geoconf-civic"))
		return option_code(reader->plan->v6 ? DHCPV6 : DHCPV4, OPTION_CIVIC);
	return parse_number(after_prefix(name, "unknown-") ?: after_prefix(name, "option-"), &code)
		       ? (unsigned)code
		       : 0;
}

static void read_option(struct reader *reader, const struct statement *statement, const char *where)
{
	const char *name = standard_name(reader, statement->words[1]),
		   *value = statement->starts[2];
	uint64_t code;

	if (!name || !value)
		return;
	if (!streq(statement->words[2], "code")) {
		AUTO_FREE char *copy = must(strndup(value, (size_t)(statement->end - value)));

		plan_check_option(reader->plan, &(struct base_option){ code_of(reader, name), copy,
								       reader->depth == 0, where });
	} else if (parse_number(statement->words[3], &code) &&
		   is_location_code(reader->plan, (unsigned)code)) {
		need_memory(GROW(reader->aliases, reader->alias_count));
		stpcpy(reader->aliases[reader->alias_count].name, name);
		reader->aliases[reader->alias_count++].code = (unsigned)code;
		if (code == option_code(DHCPV4, OPTION_GEOLOC) &&
		    !ONE_OF(statement->words[5], "string", "array"))
			plan_withhold_coordinates(reader->plan, where);
	}
}

static bool declares_subnet(const struct statement *statement, struct subnet *subnet)
{
	const char(*words)[WORD_SIZE] = statement->words;

	if (streq(words[0], "subnet6")) {
		AUTO_FREE char *joined = text_of("%s%s%s", words[1], words[2], words[3]);

		return subnet_parse(subnet, joined);
	}
	return streq(words[0], "subnet") && subnet_parse_address(subnet, words[1]) &&
	       subnet_parse_length(subnet, words[3]);
}

static void open_block(struct reader *reader, const struct statement *statement)
{
	struct dhcpd_base *base = reader->base;
	struct dhcpd_block block = {
		.start = base->text.size,
		.is_shared_network = streq(statement->words[0], "shared-network"),
	};
	const char *inside = statement->end + 1;

	reader->depth++;
	if (block.is_shared_network) {
		reader->shared_depth = reader->depth;
		reader->shared_block = base->block_count;
	} else if (!declares_subnet(statement, &block.subnet) ||
		   block.subnet.v6 != reader->plan->v6) {
		return;
	} else if (reader->shared_depth > 0) {
		base->blocks[reader->shared_block].subnet_count++;
	}
	block.is_empty = *next_token(&inside) == '}';
	need_memory(GROW(base->blocks, base->block_count));
	base->blocks[base->block_count++] = block;
}

static void copy_text(struct reader *reader, const char *start, const char *end)
{
	need_memory(bytes_append(&reader->base->text, start, (size_t)(end - start)) == 0);
}

static void read_text(struct reader *reader, const char *file, const char *text, unsigned nesting);

/* The file takes the statement's place only if there is something to add to it: it may hold keys.
 */
static void read_include(struct reader *reader, const struct statement *statement,
			 const char *where, unsigned nesting)
{
	struct dhcpd_base *base = reader->base;
	const char *quoted = statement->starts[1] + 1;
	AUTO_FREE char *name = must(strndup(quoted, strcspn(quoted, "\"")));
	AUTO_FREE char *path = base_find(reader->plan->base, name);
	AUTO_BYTES struct bytes text = { 0 };
	size_t size = base->text.size, block_count = base->block_count;
	bool was_private = reader->plan->base->is_private;

	const char *why = base_include(reader->plan->base, path, nesting, &text);
	if (why && nesting >= MAX_INCLUDE_DEPTH)
		plan_error(reader->plan, NULL, "%s: cannot read %s: %s", where, path, why);
	else if (why)
		plan_warn(reader->plan, NULL,
			  "%s: cannot read %s (%s), so its subnets get no place, and a location in "
			  "it goes unnoticed",
			  where, path, why);
	else
		read_text(reader, path, or_empty((char *)text.data), nesting + 1);
	if (base->block_count > block_count)
		return;
	reader->plan->base->is_private = was_private;
	base->text.size = size;
	copy_text(reader, statement->starts[0], statement->end + 1);
}

static void read_text(struct reader *reader, const char *file, const char *text, unsigned nesting)
{
	const char *copied = text, *counted = text;
	struct statement statement;
	unsigned line = 1;

	for (char mark; (mark = next_statement(&text, &statement)); copied = text) {
		const char *verb = statement.words[0],
			   *start = statement.starts[0] ?: statement.end;
		bool includes = streq(verb, "include") && *statement.words[1] == '"';

		for (; counted < start; counted++)
			line += *counted == '\n';

		AUTO_FREE char *where = text_of("%s: line %u", file, line);
		copy_text(reader, copied, includes ? start : text);
		reader->base->authoritative |= streq(verb, "authoritative");
		if (includes && (nesting == 0 || !reader->plan->failed))
			read_include(reader, &statement, where, nesting);
		else if (ONE_OF(verb, "option", "supersede", "default", "send", "append",
				"prepend"))
			read_option(reader, &statement, where);
		if (mark == '{')
			open_block(reader, &statement);
		else if (mark == '}' && reader->depth-- == reader->shared_depth)
			reader->shared_depth = 0;
	}
	copy_text(reader, copied, text);
	if (text > copied && text[-1] == '\n')
		return;
	need_memory(bytes_append(&reader->base->text, "\n", 1) == 0);
}

void dhcpd_base_read(struct dhcpd_base *base, struct plan *plan)
{
	struct reader reader = { .plan = plan, .base = base };

	read_text(&reader, plan->base->name, (char *)plan->base->text.data, 0);
	if (reader.depth != 0)
		plan_error(plan, NULL, "%s: its braces do not pair up", plan->base->name);
	free(reader.aliases);
}

void dhcpd_base_clear(struct dhcpd_base *base)
{
	bytes_clear(&base->text);
	free(base->blocks);
}
